package io.ipds.command;

import io.ipds.job.Audit;
import io.ipds.job.JobContext;
import io.ipds.job.Verifier;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;

/** {@code ipds verify}. */
@CommandLine.Command(
    name = "verify",
    description =
        "Recompute the objective, the violations and the bound from an output folder and the data. Exits 1 if a claim fails.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class VerifyCommand implements Callable<Integer> {
  @CommandLine.ParentCommand Main main;
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @CommandLine.Parameters(paramLabel = "DIR", description = "The output folder of a solve.")
  String folder;

  @CommandLine.Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "Where a table is now, such as data.path=loans.csv.")
  List<String> settings = new ArrayList<>();

  @Override
  public Integer call() {
    JobContext context = main.context();
    List<Audit.Check> checks =
        Verifier.run(context, context.folder(folder), settings, ProblemTypes.ALL);
    main.console().endBar();
    PrintWriter out = spec.commandLine().getOut();
    checks.forEach(
        check ->
            out.println(
                (check.holds() ? "ok     " : "WRONG  ") + Console.printable(check.finding())));
    boolean verified = checks.stream().allMatch(Audit.Check::holds);
    out.println(
        verified ? "verified" : "not verified: the output or the data has changed since the solve");
    return verified ? 0 : 1;
  }
}
