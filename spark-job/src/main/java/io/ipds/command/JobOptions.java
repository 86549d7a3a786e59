package io.ipds.command;

import io.ipds.engine.files.Locations;
import io.ipds.job.Job;
import io.ipds.job.JobContext;
import io.ipds.job.JobFolders;
import io.ipds.output.Folder;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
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

  /**
   * The job, with {@code more} settings after those of the command. A local job file serves where
   * the default file system has none of that name, and its paths are then on that file system.
   */
  Job read(JobContext context, String... more) {
    Folder named = context.folder(jobFile);
    Optional<Folder> shipped =
        named.isFile() || Locations.hasScheme(jobFile)
            ? Optional.empty()
            : Deployment.shipped(context, jobFile);
    Folder working = context.folder(".");
    return Job.read(
        shipped.orElse(named),
        new JobFolders(shipped.isPresent() ? working : named.parent(), working),
        Stream.concat(settings.stream(), Stream.of(more)).toList(),
        ProblemTypes.ALL);
  }

  /** {@code suffix} ends the name of the default folder. */
  Folder target(JobContext context, String suffix) {
    return Deployment.lasting(
        context,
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
