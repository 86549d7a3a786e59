package io.ipds.command;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigFactory;
import com.typesafe.config.ConfigValueFactory;
import io.ipds.data.Source;
import io.ipds.engine.files.Locations;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.JobText;
import io.ipds.job.SourceKeys;
import io.ipds.output.Folder;
import io.ipds.problems.learning.starter.StarterJob;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import picocli.CommandLine;

/** {@code ipds init}. */
@CommandLine.Command(
    name = "init",
    description = "Look at a table, and write a commented job file to start from.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class InitCommand implements Callable<Integer> {
  @CommandLine.ParentCommand Main main;
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @CommandLine.Parameters(
      paramLabel = "DATA",
      description = "The table, in any format that a job can read.")
  String data;

  @CommandLine.Option(
      names = "--label",
      required = true,
      paramLabel = "COLUMN",
      description = "The column to predict.")
  String label;

  @CommandLine.Option(
      names = {"--favourable", "--favorable"},
      paramLabel = "CLASS",
      description = "Of two classes, the outcome that people want, such as being approved.")
  Optional<String> favourable = Optional.empty();

  @CommandLine.Option(
      names = "--output",
      paramLabel = "FILE",
      description = "The job file to write (default: job.conf). It must not exist.")
  String output = "job.conf";

  @CommandLine.Option(
      names = "--set",
      paramLabel = "KEY=VALUE",
      description =
          "A data key that says how to read the table, such as data.columns=[age, sex, income].")
  List<String> settings = new ArrayList<>();

  @Override
  public Integer call() {
    JobContext context = main.context();
    Folder file = context.folder(output);
    if (file.has("")) {
      throw new Refusal("--output: " + file + " exists: remove it, or choose another name");
    }
    String location = context.folder(data).location();
    String beside = file.parent().location().replaceFirst("/?$", "/");
    String inside = location.startsWith(beside) ? location.substring(beside.length()) : location;
    Config keys =
        JobText.overlay(ConfigFactory.empty(), settings)
            .withValue(
                "data.path",
                ConfigValueFactory.fromAnyRef(Locations.hasScheme(inside) ? location : inside));
    Source source =
        SourceKeys.read(new JobSection(keys, "", file.parent()).allowing("data").section("data"));
    StarterJob job = StarterJob.of(context.open(source), label, favourable, keys);
    file.write("", job.text());
    job.question()
        .ifPresent(
            question ->
                spec.commandLine()
                    .getOut()
                    .println(
                        question
                            + " The job has a line for each answer, unless --favourable gives it."));
    spec.commandLine()
        .getOut()
        .println("wrote " + output + "; read it, then run: ipds solve " + output);
    return 0;
  }
}
