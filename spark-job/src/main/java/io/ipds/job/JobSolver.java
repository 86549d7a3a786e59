package io.ipds.job;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.CheckpointStore;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.OutputFolder;
import io.ipds.output.ResultFile;
import io.ipds.output.StateFile;
import io.ipds.output.report.Report;
import io.ipds.output.report.ReportTable;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Refusal;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Status;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Runs a job into an output folder, or finds that an earlier run has done so. */
public final class JobSolver {
  /** The files that every kind of problem writes. */
  private static final List<String> COMMON_FILES =
      List.of(ResultFile.NAME, Report.NAME, StateFile.NAME, CsvFile.TRACE);

  private final JobContext context;
  private final Job job;

  public JobSolver(JobContext context, Job job) {
    this.context = context;
    this.job = job;
  }

  private LoadedProblem load() {
    return job.problem().load(context, job.settings());
  }

  /** Loads the data, which checks it, and returns what a solve would work with. */
  public Map<String, Object> dryRun() {
    try (LoadedProblem loaded = load()) {
      Map<String, Object> facts = new LinkedHashMap<>(loaded.facts());
      facts.put("placement", placement(loaded));
      return facts;
    }
  }

  private static String placement(LoadedProblem loaded) {
    return loaded.onExecutors() ? "executors" : "driver";
  }

  /** Returns the content of result.json. */
  public JsonNode into(Folder target, boolean overwrite) {
    String data = job.dataIdentity(context);
    String fingerprint = job.fingerprint(data, true);
    try (OutputFolder output = new OutputFolder(target)) {
      if (!overwrite && output.isFinished(fingerprint)) {
        context
            .listener()
            .note(
                target
                    + " already holds the result of this job on this data; --overwrite solves it again");
        return Json.read(target, ResultFile.NAME);
      }
      output.requireWritable(
          overwrite, Stream.concat(COMMON_FILES.stream(), job.type().files().stream()).toList());
      Optional<Folder> warm = job.warmStart().map(context::folder);
      warm.ifPresent(this::requireSameKind);
      JsonNode result = solve(output, job.fingerprint(data, false), warm);
      output.commit(fingerprint);
      return result;
    }
  }

  private void requireSameKind(Folder warm) {
    if (!warm.has(ResultFile.NAME)) {
      throw new Refusal(
          "solver.warm-start: "
              + warm
              + " has no result.json: name the output folder of an earlier solve");
    }
    JsonNode earlier = Json.read(warm, ResultFile.NAME);
    if (!earlier.at("/job/problem").equals(job.resolved().get("problem"))
        || ResultFile.status(earlier) == Status.INFEASIBLE) {
      throw new Refusal(
          "solver.warm-start: "
              + warm
              + " holds no answer to a "
              + job.resolved().get("problem").asText()
              + " problem: name another folder");
    }
  }

  private JsonNode solve(OutputFolder output, String checkpointFingerprint, Optional<Folder> warm) {
    long began = System.nanoTime();
    double sparkBefore = context.spark().startSeconds();
    try (LoadedProblem loaded = load()) {
      double loadSeconds =
          (System.nanoTime() - began) / 1e9 - (context.spark().startSeconds() - sparkBefore);
      Checkpoints checkpoints =
          new CheckpointStore(
              output.checkpoints(),
              output.scratch(),
              checkpointFingerprint,
              loaded.packing(),
              job.checkpointInterval(),
              context.listener());
      try (Answer answer =
          loaded.solve(SolveContext.start(job.settings(), context.listener(), checkpoints), warm)) {
        ObjectNode result = describe(loaded, answer, loadSeconds, checkpoints.latest().isPresent());
        write(answer, result, output.staged());
        return result;
      }
    }
  }

  private ObjectNode describe(
      LoadedProblem loaded, Answer answer, double loadSeconds, boolean resumed) {
    ObjectNode result = ResultFile.of(answer.result(), answer.constraints(), loadSeconds);
    ((ObjectNode) result.get("seconds")).put("start", context.spark().startSeconds());
    answer.describe(result);
    result.put("placement", placement(loaded)).put("resumed", resumed);
    result.set("data", Json.tree(loaded.facts()));
    result.set("guessed", Json.tree(context.guessed()));
    result.set("warnings", Json.tree(context.warnings()));
    result.set("job", job.resolved());
    ResultFile.addVersions(result, org.apache.spark.package$.MODULE$.SPARK_VERSION());
    return result;
  }

  private static void write(Answer answer, ObjectNode result, Folder staged) {
    List<ReportTable> tables = new ArrayList<>(answer.diagnostics());
    // An infeasible job has no answer, so nothing is written that could be taken for one.
    if (answer.result().status() != Status.INFEASIBLE) {
      answer.write(staged);
      tables.add(answer.largestEntries());
    }
    CsvFile.writeTrace(staged, answer.result().trace());
    staged.write(Report.NAME, Report.of(result, answer.result().trace(), tables));
    Json.write(staged, ResultFile.NAME, result);
  }
}
