package io.ipds.command;

import io.ipds.data.Names;
import io.ipds.job.JobContext;
import io.ipds.output.Folder;
import io.ipds.problems.learning.export.ModelSql;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.solver.Refusal;
import java.util.concurrent.Callable;
import picocli.CommandLine;

/** {@code ipds export}. */
@CommandLine.Command(
    name = "export",
    description =
        "Write a model as one SELECT, which adds the columns of predict to a table named input.")
@SuppressWarnings("NullAway.Init") // picocli fills the fields.
final class ExportCommand implements Callable<Integer> {
  @CommandLine.ParentCommand Main main;
  @CommandLine.Spec CommandLine.Model.CommandSpec spec;

  @CommandLine.Parameters(paramLabel = "DIR", description = "The output folder of a learning job.")
  String folder;

  @CommandLine.Option(
      names = "--format",
      required = true,
      paramLabel = "sql",
      description = "What to write.")
  String format;

  @CommandLine.Option(
      names = "--output",
      required = true,
      paramLabel = "FILE",
      description = "The file to write. It must not exist.")
  String output;

  @CommandLine.Option(
      names = "--dialect",
      paramLabel = "NAME",
      description = "spark (the default), duckdb, postgres or sqlite.")
  String dialect = "spark";

  @Override
  public Integer call() {
    if (!format.equalsIgnoreCase("sql")) {
      throw new Refusal(
          "--format must be sql, but is '"
              + Names.brief(format)
              + "'. For ONNX, call to_onnx() in the Python package");
    }
    JobContext context = main.context();
    Folder file = Deployment.lasting(context, output);
    if (file.has("")) {
      throw new Refusal("--output: " + file + " exists: remove it, or choose another name");
    }
    file.write("", ModelSql.of(ModelFile.read(context.folder(folder)), dialect));
    spec.commandLine().getOut().println("SQL in " + output);
    return 0;
  }
}
