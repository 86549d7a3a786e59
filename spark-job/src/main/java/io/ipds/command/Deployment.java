package io.ipds.command;

import io.ipds.engine.files.Locations;
import io.ipds.job.JobContext;
import io.ipds.output.Folder;
import io.ipds.solver.Refusal;
import java.io.File;
import java.util.Optional;
import org.apache.spark.SparkFiles;

/** What changes when spark-submit runs the driver on a machine of the cluster. */
final class Deployment {
  private Deployment() {}

  static boolean isOnCluster() {
    return "cluster".equals(System.getProperty("spark.submit.deployMode"));
  }

  /** The local file of this name, be it in the working folder or shipped with --files. */
  static Optional<Folder> shipped(JobContext context, String name) {
    Folder local = context.folder("file:" + new File(name).getAbsolutePath());
    if (!local.isFile() && !System.getProperty("spark.files", "").isEmpty()) {
      // Spark fetches the files as it starts.
      context.spark().context();
      local = context.folder("file:" + SparkFiles.get(name));
    }
    return Optional.of(local).filter(Folder::isFile);
  }

  /**
   * Refuses an output in the driver's own working folder, which goes when its container does. A
   * standalone worker keeps that folder, so there it only warns.
   */
  static Folder lasting(JobContext context, String output) {
    Folder folder = context.folder(output);
    if (!isOnCluster() || !folder.isLocal() || Locations.path(output).isAbsolute()) {
      return folder;
    }
    String remedy =
        ": name a folder on HDFS, on an object store, or on a mounted disk by its absolute path";
    if (!System.getProperty("spark.master", "").startsWith("spark://")) {
      throw new Refusal(
          "--output: in cluster deploy mode, " + folder + " would vanish with the driver" + remedy);
    }
    context
        .listener()
        .warn(
            "--output: "
                + folder
                + " is on the worker that runs the driver, and lasts only until that cleans up"
                + remedy);
    return folder;
  }

  /** There the process is YARN's, which takes an exit for a crash and reports an exception. */
  static boolean isInsideYarn() {
    return isOnCluster() && System.getProperty("spark.master", "").equals("yarn");
  }
}
