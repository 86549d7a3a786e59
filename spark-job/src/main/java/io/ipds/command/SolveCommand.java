package io.ipds.command;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.job.Job;
import io.ipds.job.JobContext;
import io.ipds.job.JobSolver;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.ResultSummary;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;

/** {@code ipds solve}. */
@CommandLine.Command(
    name = "solve",
    description = "Solve a job, and write the answer with its certificate.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class SolveCommand implements Callable<Integer> {
  private static final int MAX_LISTED = 20;

  @CommandLine.ParentCommand Main main;
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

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
      description = "Override a key of the job.")
  List<String> settings = new ArrayList<>();

  @CommandLine.Option(
      names = "--overwrite",
      description = "Replace an earlier result. Other files in the folder stay.")
  boolean overwrite;

  @CommandLine.Option(
      names = "--dry-run",
      description = "Check the job and the data, show what would be solved, and write nothing.")
  boolean dryRun;

  @Override
  public Integer call() {
    JobContext context = main.context();
    Folder file = context.folder(jobFile);
    Job job = Job.read(file, settings, ProblemTypes.ALL);
    PrintWriter out = spec.commandLine().getOut();
    if (dryRun) {
      new JobSolver(context, job)
          .dryRun()
          .forEach((name, value) -> out.println(Console.printable(fact(name, value))));
      return 0;
    }
    main.console().aimAt(job.settings().tolerance());
    Folder target =
        context.folder(
            output != null ? output : "out/" + file.name().replaceFirst("(?<=.)\\.\\w+$", ""));
    JsonNode result = new JobSolver(context, job).into(target, overwrite);
    main.console().endBar();
    out.println(ResultFile.status(result).label() + ": " + ResultSummary.of(result));
    shortened(Json.strings(result.at("/conflict/constraints")))
        .forEach(name -> out.println("  " + Console.printable(name)));
    out.println(ResultSummary.cost(result));
    out.println(
        "output in "
            + Objects.requireNonNullElse(output, target.toString())
            + "; open report.html");
    return ResultFile.status(result).exitCode();
  }

  private static String fact(String name, Object value) {
    if (name.equals("cachedBytes")) {
      return "memory: "
          + ResultSummary.number(((Number) value).doubleValue() / (1 << 20), 3)
          + " MB of cached data";
    }
    String words = name.replaceAll("([A-Z])", " $1").toLowerCase(Locale.ROOT) + ":";
    if (!(value instanceof List<?> list)) {
      return words + " " + value;
    }
    return words
        + (list.isEmpty()
            ? " none"
            : shortened(list).stream().collect(Collectors.joining("\n  ", "\n  ", "")));
  }

  private static List<String> shortened(List<?> items) {
    return Stream.concat(
            items.stream().limit(MAX_LISTED).map(String::valueOf),
            items.size() > MAX_LISTED
                ? Stream.of("and " + (items.size() - MAX_LISTED) + " more")
                : Stream.empty())
        .toList();
  }
}
