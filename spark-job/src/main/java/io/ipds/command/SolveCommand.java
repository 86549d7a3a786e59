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
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.Stream;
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

  @CommandLine.Mixin JobOptions options;

  @CommandLine.Option(
      names = "--dry-run",
      description = "Check the job and the data, show what would be solved, and write nothing.")
  boolean dryRun;

  @Override
  public Integer call() {
    JobContext context = main.context();
    Job job = options.read(context);
    PrintWriter out = spec.commandLine().getOut();
    if (dryRun) {
      new JobSolver(context, job)
          .dryRun()
          .forEach((name, value) -> out.println(Console.printable(fact(name, value))));
      return 0;
    }
    main.console().aimAt(job.settings().tolerance());
    Folder target = options.target(context, "");
    JsonNode result = new JobSolver(context, job).into(target, options.overwrite);
    main.console().endBar();
    out.println(ResultFile.status(result).label() + ": " + ResultSummary.of(result));
    shortened(Json.strings(result.at("/conflict/constraints")))
        .forEach(name -> out.println("  " + Console.printable(name)));
    ResultSummary.heldOut(result).map(Console::printable).ifPresent(out::println);
    out.println(ResultSummary.cost(result));
    out.println(options.whereToLook(target));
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
