package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.DataFile;
import io.ipds.data.Source;
import io.ipds.job.JobContext;
import io.ipds.job.LoadProgress;
import io.ipds.job.Verifier;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.OutputFolder;
import io.ipds.output.PathTable;
import io.ipds.output.ResultFile;
import io.ipds.output.report.Report;
import io.ipds.problems.learning.load.NewRows;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.model.ModelInput;
import io.ipds.problems.learning.monitor.Verdict;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.UUID;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * Evaluates the model in an output folder on a new table, into a folder of its own.
 *
 * @param settings the data keys that say where the table is, and how to read it
 */
public record EvaluateJob(JobContext context, Folder modelFolder, List<String> settings) {
  private static final int MISSED = 5;

  /** That of the command, for the content of an evaluation's result.json. */
  public static int exitCode(JsonNode result) {
    return result.path("status").asText().equals(Verdict.Kind.MISSED.label()) ? MISSED : 0;
  }

  /**
   * Returns the content of result.json. A folder that already holds this evaluation is left as it
   * is.
   */
  public JsonNode into(Folder target, boolean overwrite) {
    SolvedModel solved = SolvedModel.read(modelFolder);
    Source source = ModelInput.source(modelFolder, settings);
    if (source.missing() != Source.Missing.ERROR) {
      throw new Refusal(
          "data.missing cannot be set here, since empty cells are treated as the model's own job says: remove it");
    }
    String fingerprint = fingerprint(solved, source);
    try (OutputFolder output = new OutputFolder(target)) {
      if (target.has(ModelFile.NAME) || holdsASolve(target)) {
        throw new Refusal(
            "--output: "
                + target
                + " holds a model or the result of a solve, which an evaluation never replaces: choose another folder");
      }
      if (!overwrite && OutputFolder.isFinished(target, fingerprint)) {
        context
            .listener()
            .note(
                target
                    + " already holds the evaluation of this model on this data; --overwrite makes it again");
        return Json.read(target, ResultFile.NAME);
      }
      output.requireWritable(overwrite, List.of(ResultFile.NAME, Report.NAME));
      JsonNode result = write(solved, source, output.staged());
      output.commit(fingerprint);
      return result;
    }
  }

  private static boolean holdsASolve(Folder folder) {
    return folder.has(CsvFile.TRACE) || folder.has(PathTable.NAME);
  }

  private String fingerprint(SolvedModel solved, Source source) {
    List<DataFile> files = context.tables().files(source);
    // Data that is not in files may have changed unseen, so it never counts as the same.
    return DigestUtils.sha256Hex(
        modelFolder.<String>read(ModelFile.NAME, DigestUtils::sha256Hex)
            + solved.result().path("job")
            + settings
            + (files.isEmpty() ? UUID.randomUUID() : files));
  }

  private JsonNode write(SolvedModel solved, Source source, Folder staged) {
    long began = System.nanoTime();
    try (NewRows rows = load(solved, source)) {
      NewRowsResult found = new NewRowsResult(solved, rows, context.listener());
      ObjectNode result =
          Json.versioned(Json.WITH_EVALUATION)
              .put(Verifier.EVALUATED_MODEL, modelFolder.toString());
      result
          .putObject("input")
          .put(source.inCatalog() ? "table" : "path", DataFile.shown(source.location()));
      found.addTo(result);
      result
          .put("placement", rows.blocks().onExecutors() ? "executors" : "driver")
          .put("seconds", (System.nanoTime() - began) / 1e9);
      result.set("guessed", Json.tree(context.guessed()));
      result.set("warnings", Json.tree(context.warnings()));
      ResultFile.addVersions(result, org.apache.spark.package$.MODULE$.SPARK_VERSION());
      staged.write(Report.NAME, found.report(result));
      Json.write(staged, ResultFile.NAME, result);
      return result;
    }
  }

  private NewRows load(SolvedModel solved, Source source) {
    try (LoadProgress progress = new LoadProgress(context.listener())) {
      progress.start();
      return new NewRows(
          ModelInput.open(context, source), source.partitions(), solved.fitted(), context.spark());
    }
  }
}
