package io.ipds.command;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.job.JobContext;
import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.EvaluateJob;
import io.ipds.problems.learning.monitor.Verdict;
import java.io.PrintWriter;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;

/** {@code ipds evaluate}. */
@CommandLine.Command(
    name = "evaluate",
    description =
        "Check a model on a new table: its constraints, its metrics, and the drift of its features. Exits 5 if a constraint is missed by more than its interval.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class EvaluateCommand implements Callable<Integer> {
  private static final int MAX_LISTED = 10;
  private static final int DIGITS = 4;

  @CommandLine.ParentCommand Main main;
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @CommandLine.Parameters(paramLabel = "DIR", description = "The output folder of a learning job.")
  String folder;

  @CommandLine.Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "The new rows, with or without labels, in any format that a job can read.")
  String input;

  @CommandLine.Option(
      names = "--output",
      required = true,
      paramLabel = "DIR",
      description = "The folder for result.json and report.html.")
  String output;

  @CommandLine.Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "A data key that says how to read the input, such as data.separator=tab.")
  List<String> settings = new ArrayList<>();

  @CommandLine.Option(
      names = "--overwrite",
      description = "Replace an earlier evaluation. Other files in the folder stay.")
  boolean overwrite;

  @Override
  public Integer call() {
    JobContext context = main.context();
    List<String> keys = new ArrayList<>(settings);
    keys.add("data.path=" + context.folder(input).location());
    JsonNode result =
        new EvaluateJob(context, context.folder(folder), keys)
            .into(Deployment.lasting(context, output), overwrite);
    PrintWriter out = spec.commandLine().getOut();
    out.println(
        Console.printable(result.path("status").asText() + ": " + result.path("summary").asText()));
    result.path("constraints").findParents("verdict").stream()
        .filter(entry -> !entry.get("verdict").asText().equals(Verdict.Kind.MET.label()))
        .limit(MAX_LISTED)
        .forEach(entry -> out.println("  " + Console.printable(line(entry))));
    out.println("output in " + output + "; open report.html");
    return EvaluateJob.exitCode(result);
  }

  private static String line(JsonNode entry) {
    return entry.get("verdict").asText()
        + ": "
        + entry.path("name").asText()
        + (entry.path("value").isNumber() ? " is " + number(entry, "value") : "")
        + (entry.path("low").isNumber()
            ? " (" + number(entry, "low") + " to " + number(entry, "high") + ")"
            : "")
        + (entry.path("value").isNumber() ? ", and must be " : " must be ")
        + entry.path("side").asText().replace('-', ' ')
        + " "
        + number(entry, "bound")
        + (entry.has("reason") ? "; " + entry.get("reason").asText() : "");
  }

  private static String number(JsonNode entry, String field) {
    return ResultSummary.number(entry.path(field).asDouble(), DIGITS);
  }
}
