package io.ipds.command;

import io.ipds.job.JobContext;
import io.ipds.output.Folder;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/** The arguments that {@code solve} and {@code path} share. */
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class JobOptions {
  @CommandLine.Parameters(paramLabel = "JOB", description = "The job file, in HOCON or JSON.")
  String jobFile;

  @CommandLine.Option(
      names = "--output",
      paramLabel = "DIR",
      description = "The output folder (default: out/ and the job file's name).")
  @Nullable String output;

  @CommandLine.Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "Override a key of the job, such as l2 or constraints[0].at-most.")
  List<String> settings = new ArrayList<>();

  @CommandLine.Option(
      names = "--overwrite",
      description = "Replace an earlier result. Other files in the folder stay.")
  boolean overwrite;

  /** {@code suffix} ends the name of the default folder. */
  Folder target(JobContext context, String suffix) {
    return context.folder(
        output != null
            ? output
            : "out/" + context.folder(jobFile).name().replaceFirst("(?<=.)\\.\\w+$", "") + suffix);
  }

  /** The last line of the summary. */
  String whereToLook(Folder target) {
    return "output in "
        + Objects.requireNonNullElse(output, target.toString())
        + "; open report.html";
  }
}
