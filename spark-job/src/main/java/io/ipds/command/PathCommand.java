package io.ipds.command;

import io.ipds.job.JobContext;
import io.ipds.job.PathSolver;
import io.ipds.job.Variation;
import io.ipds.output.Folder;
import io.ipds.output.PathTable;
import io.ipds.output.ResultSummary;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import picocli.CommandLine;

/** {@code ipds path}. */
@CommandLine.Command(
    name = "path",
    description =
        "Solve a job for each value of one key, on one load of the data. Exits with the highest of the solves' codes.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class PathCommand implements Callable<Integer> {
  @CommandLine.ParentCommand Main main;
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;
  @CommandLine.Mixin JobOptions options;

  @CommandLine.Option(
      names = "--vary",
      required = true,
      paramLabel = "KEY=V1,V2,...",
      description =
          "The key and its values, in the order in which to solve them. Under rates or costs, bounds are solved from the tightest.")
  String vary;

  @Override
  public Integer call() {
    JobContext context = main.context();
    Folder target = options.target(context, "-path");
    PathTable path =
        new PathSolver(context, Variation.parse(vary), setting -> options.read(context, setting))
            .into(target, options.overwrite);
    main.console().endBar();
    PrintWriter out = spec.commandLine().getOut();
    for (PathTable.Point point : path.points()) {
      out.println(
          Console.printable(path.key() + "=" + point.value())
              + ": "
              + point.status().label()
              + ", objective "
              + ResultSummary.number(point.figures().getOrDefault("objective", Double.NaN), 6)
              + ", "
              + ResultSummary.number(point.result().path("passes").asDouble(), 4)
              + " passes"
              + ResultSummary.heldOut(point.result())
                  .map(metrics -> "; " + Console.printable(metrics))
                  .orElse(""));
    }
    out.println(options.whereToLook(target));
    return path.exitCode();
  }
}
