package io.ipds.scripts;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.hdfs.MiniDFSCluster;

/**
 * A real HDFS on 127.0.0.1, until it is killed. It writes its two ports to a file in its folder.
 */
public final class LocalHdfs {
  private LocalHdfs() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    Path folder = Path.of(arguments[0]);
    MiniDFSCluster cluster =
        new MiniDFSCluster.Builder(new Configuration(), folder.resolve("storage").toFile()).build();
    cluster.waitActive();
    Files.writeString(
        folder.resolve("draft"),
        cluster.getNameNodePort() + " " + cluster.getNameNode().getHttpAddress().getPort() + "\n");
    Files.move(folder.resolve("draft"), folder.resolve("ports"));
    Thread.currentThread().join();
  }
}
