package io.ipds.scripts;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.hadoop.yarn.conf.YarnConfiguration;
import org.apache.hadoop.yarn.server.MiniYARNCluster;

/**
 * A real YARN with one node on 127.0.0.1, until it is killed. It writes yarn-site.xml in its
 * folder.
 */
public final class LocalYarn {
  private LocalYarn() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path folder = Path.of(arguments[0]);
    System.setProperty("test.build.data", folder.toString());
    YarnConfiguration settings = new YarnConfiguration();
    settings.set("fs.defaultFS", arguments[1]);
    settings.set(YarnConfiguration.RM_BIND_HOST, "127.0.0.1");
    settings.set(YarnConfiguration.NM_BIND_HOST, "127.0.0.1");
    settings.set("yarn.scheduler.capacity.root.queues", "default");
    settings.set("yarn.scheduler.capacity.root.default.capacity", "100");
    settings.set("yarn.scheduler.capacity.maximum-am-resource-percent", "1");
    settings.setInt(YarnConfiguration.YARN_MINICLUSTER_NM_PMEM_MB, 8192);
    settings.setBoolean(YarnConfiguration.NM_DISK_HEALTH_CHECK_ENABLE, false);
    MiniYARNCluster cluster = new MiniYARNCluster("yarn", 1, 1, 1);
    cluster.init(settings);
    cluster.start();
    try (OutputStream out = Files.newOutputStream(folder.resolve("draft"))) {
      cluster.getConfig().writeXml(out);
    }
    Files.move(folder.resolve("draft"), folder.resolve("yarn-site.xml"));
    Thread.currentThread().join();
  }
}
