package io.ipds.output;

import io.ipds.engine.LazySpark;
import io.ipds.engine.files.HadoopSettings;
import io.ipds.solver.Refusal;
import java.util.Collections;
import java.util.List;
import java.util.UUID;

/** Finds out, before any work, whether what executors write to a folder would reach the driver. */
public final class SharedDisk {
  private SharedDisk() {}

  /** Refuses a local folder that some executor does not see. It leaves the folder absent. */
  public static void require(LazySpark spark, Folder scratch) {
    if (!scratch.isLocal() || spark.canBeSpared() || spark.context().isLocal()) {
      return;
    }
    String token = UUID.randomUUID().toString();
    scratch.write(token, "");
    try {
      HadoopSettings hadoop = new HadoopSettings(spark.context());
      String location = scratch.location();
      int tasks = 2 * spark.context().defaultParallelism();
      List<Boolean> seen =
          spark
              .context()
              .parallelize(Collections.nCopies(tasks, token), tasks)
              .map(name -> new Folder(hadoop.get(), location).has(name))
              .collect();
      if (seen.contains(false)) {
        throw refusal();
      }
    } finally {
      scratch.delete("");
    }
  }

  /** Refuses a folder that lacks some of the files that the executors wrote to it. */
  public static void requireParts(Folder folder, int count) {
    if (folder.list().stream().filter(name -> name.startsWith("part-")).count() < count) {
      throw refusal();
    }
  }

  private static Refusal refusal() {
    return new Refusal(
        "--output: the executors write a part of this output, and do not share that disk with the driver: name a folder on HDFS, on an object store, or on a disk that every machine mounts");
  }
}
