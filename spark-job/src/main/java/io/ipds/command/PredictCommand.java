package io.ipds.command;

import io.ipds.data.Source;
import io.ipds.data.text.CellText;
import io.ipds.job.JobContext;
import io.ipds.output.Folder;
import io.ipds.problems.allocation.PriceRule;
import io.ipds.problems.learning.model.Explanation;
import io.ipds.problems.learning.model.ModelInput;
import io.ipds.problems.learning.model.PredictJob;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Stream;
import picocli.CommandLine;

/** {@code ipds predict}. */
@CommandLine.Command(
    name = "predict",
    description = "Write a table's rows with a model's scores and predictions beside them.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class PredictCommand implements Callable<Integer> {
  @CommandLine.ParentCommand Main main;
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @CommandLine.Parameters(
      paramLabel = "DIR",
      description = "The output folder of a learning job or an allocation.")
  String folder;

  @CommandLine.Option(
      names = "--input",
      required = true,
      paramLabel = "PATH",
      description = "The rows to score, in any format that a job can read.")
  String input;

  @CommandLine.Option(
      names = "--output",
      required = true,
      paramLabel = "PATH",
      description = "One CSV file if it ends in .csv, and otherwise a folder.")
  String output;

  @CommandLine.Option(
      names = "--format",
      paramLabel = "NAME",
      description = "The Spark format of a folder (default: parquet).")
  String format = "parquet";

  @CommandLine.Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description = "A data key that says how to read the input, such as data.separator=tab.")
  List<String> settings = new ArrayList<>();

  @CommandLine.Option(
      names = "--refuse-unseen",
      description = "Refuse a level that training did not see, in place of counting it as 0.")
  boolean refusesUnseen;

  @CommandLine.Option(
      names = "--reasons",
      paramLabel = "N",
      description = "Name the N features that push hardest toward each row's prediction.")
  int reasons;

  @CommandLine.Option(
      names = "--effects",
      description = "Add each feature's part of the score, less that part's mean in training.")
  boolean effects;

  @CommandLine.Option(
      names = "--raw-text",
      description = "Write no apostrophe before the CSV cells that a spreadsheet would run.")
  boolean rawText;

  @Override
  public Integer call() {
    JobContext context = main.context();
    List<String> keys =
        Stream.concat(settings.stream(), Stream.of("data.path=" + context.folder(input).location()))
            .toList();
    Folder solved = context.folder(folder);
    Folder target = Deployment.lasting(context, output);
    if (target.has("")) {
      throw new Refusal("--output: " + target + " exists: remove it, or choose another path");
    }
    CellText text = rawText ? CellText.RAW : CellText.GUARDED;
    if (PriceRule.isIn(solved)) {
      if (reasons != 0 || effects || refusesUnseen || !format.equals("parquet")) {
        throw new Refusal(
            "--reasons, --effects, --refuse-unseen and --format are for a model, and not for an allocation: remove them");
      }
      Source source = ModelInput.source(solved, keys);
      PriceRule.apply(
          context,
          solved,
          new PriceRule.Input(ModelInput.open(context, source), source),
          target,
          text);
      spec.commandLine()
          .getOut()
          .println(
              "chosen rows in "
                  + output
                  + "; they follow the prices, and no limit is enforced on them");
    } else {
      PredictJob.run(
          context,
          solved,
          keys,
          new PredictJob.Options(refusesUnseen, new Explanation(reasons, effects)),
          new PredictJob.Output(target, format, text));
      spec.commandLine().getOut().println("predictions in " + output);
    }
    return 0;
  }
}
