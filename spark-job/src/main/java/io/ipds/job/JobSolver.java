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
import io.ipds.solver.Listener;
import io.ipds.solver.Progress;
import io.ipds.solver.Refusal;
import io.ipds.solver.Run;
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
  private final List<String> warnings = new ArrayList<>();
  private final Listener listener;

  public JobSolver(JobContext context, Job job) {
    this.context = context;
    this.job = job;
    listener =
        new Listener() {
          @Override
          public void progress(Progress progress) {
            context.listener().progress(progress);
          }

          @Override
          public void note(String message) {
            context.listener().note(message);
          }

          @Override
          public void warn(String message) {
            warnings.add(message);
            context.listener().warn(message);
          }
        };
  }

  /** Loads the data, which checks it, and returns what a solve would work with. */
  public Map<String, Object> dryRun() {
    try (ProblemDefinition.Loaded loaded =
        job.problem().load(context, new Run(job.settings(), listener, Checkpoints.NONE))) {
      Map<String, Object> facts = new LinkedHashMap<>(loaded.facts());
      facts.put("placement", placement(loaded));
      return facts;
    }
  }

  private static String placement(ProblemDefinition.Loaded loaded) {
    return loaded.onExecutors() ? "executors" : "driver";
  }

  /** Returns the content of result.json. */
  public JsonNode into(Folder target, boolean overwrite) {
    String data = job.dataIdentity(context);
    String fingerprint = job.fingerprint(data, true);
    try (OutputFolder output = new OutputFolder(target)) {
      if (!overwrite && output.isFinished(fingerprint)) {
        listener.note(
            target
                + " already holds the result of this job on this data; --overwrite solves it again");
        return Json.read(target, ResultFile.NAME);
      }
      output.requireWritable(
          overwrite, Stream.concat(COMMON_FILES.stream(), job.type().files().stream()).toList());
      Optional<Folder> warm = job.warmStart().map(context::folder);
      warm.ifPresent(this::requireSameKind);
      CheckpointStore checkpoints =
          new CheckpointStore(
              output.checkpoints(),
              output.scratch(),
              job.fingerprint(data, false),
              job.checkpointInterval(),
              listener);
      JsonNode result = solve(checkpoints, warm, output.staged());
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

  private JsonNode solve(CheckpointStore checkpoints, Optional<Folder> warm, Folder staged) {
    Run run = new Run(job.settings(), listener, checkpoints);
    double startedBefore = context.spark().startSeconds();
    try (ProblemDefinition.Loaded loaded = job.problem().load(context, run)) {
      checkpoints.loaded(loaded.packing());
      double loadSeconds = run.seconds() - (context.spark().startSeconds() - startedBefore);
      run.begin();
      try (ProblemDefinition.Answer answer = loaded.solve(run, warm)) {
        ObjectNode result = ResultFile.of(run, answer.constraints(), loadSeconds);
        ((ObjectNode) result.get("seconds")).put("start", context.spark().startSeconds());
        answer.describe(result);
        result.put("placement", placement(loaded)).put("resumed", checkpoints.latest().isPresent());
        result.set("data", Json.tree(loaded.facts()));
        result.set("guessed", Json.tree(context.guessed()));
        result.set("warnings", Json.tree(warnings));
        result.set("job", job.resolved());
        ResultFile.addVersions(result, org.apache.spark.package$.MODULE$.SPARK_VERSION());
        List<ReportTable> tables = new ArrayList<>(answer.diagnostics());
        // An infeasible job has no answer, so nothing is written that could be taken for one.
        if (run.status() != Status.INFEASIBLE) {
          answer.write(staged);
          tables.add(answer.largestEntries());
        }
        CsvFile.writeTrace(staged, run.trace());
        staged.write(Report.NAME, Report.of(result, run.trace(), tables));
        Json.write(staged, ResultFile.NAME, result);
        return result;
      }
    }
  }
}
