package io.ipds.engine.files;

import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;

/** Hadoop's settings, for tasks. Their own serialized form gzips every entry, which is slow. */
public final class HadoopSettings implements Serializable {
  private static final long serialVersionUID = 1;

  /** Each key, followed by its value. */
  private final Broadcast<String[]> entries;

  public HadoopSettings(JavaSparkContext spark) {
    List<String> all = new ArrayList<>();
    for (Map.Entry<String, String> entry : spark.hadoopConfiguration()) {
      all.add(entry.getKey());
      all.add(entry.getValue());
    }
    entries = spark.broadcast(all.toArray(String[]::new));
  }

  /** A copy, which the caller may change. */
  public Configuration get() {
    Configuration hadoop = new Configuration(false);
    String[] all = entries.value();
    for (int at = 0; at < all.length; at += 2) {
      hadoop.set(all[at], all[at + 1]);
    }
    return hadoop;
  }

  public void destroy() {
    entries.destroy(false);
  }
}
