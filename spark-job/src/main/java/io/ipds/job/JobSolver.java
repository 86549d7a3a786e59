package io.ipds.job;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.text.CellText;
import io.ipds.output.CheckpointStore;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.OutputFolder;
import io.ipds.output.ResultFile;
import io.ipds.output.ResultSummary;
import io.ipds.output.SharedDisk;
import io.ipds.output.StateFile;
import io.ipds.output.report.Report;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Refusal;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Status;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** Runs a job into an output folder, or finds that an earlier run has done so. */
public record JobSolver(JobContext context, Job job) {
  /** The files that every kind of problem writes. */
  private static final List<String> COMMON_FILES =
      List.of(ResultFile.NAME, Report.NAME, StateFile.NAME, CsvFile.TRACE);

  /**
   * In the result of a path's solve: the folder, beside its own, of the answer that it started
   * from.
   */
  static final String STARTED_FROM = "startedFrom";

  /** Loads the data, which checks it, and returns what a solve would work with. */
  public Map<String, Object> dryRun() {
    try (Loader loader = new Loader(context)) {
      LoadedProblem loaded = loader.of(job).problem();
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
    try (Loader loader = new Loader(context)) {
      return into(target, overwrite, job.dataIdentity(context), loader, Optional.empty()).result();
    }
  }

  /** An output folder with its result.json, and with its closed answer if this run found it. */
  record Written(Folder folder, JsonNode result, Optional<Answer> answer) {}

  /**
   * {@code data} is the job's data identity. The solve starts from {@code previous}, if there is
   * one.
   */
  Written into(
      Folder target, boolean overwrite, String data, Loader loader, Optional<Written> previous) {
    String fingerprint = job.fingerprint(data, true);
    try (OutputFolder output = new OutputFolder(target)) {
      if (!overwrite && OutputFolder.isFinished(target, fingerprint)) {
        context
            .listener()
            .note(
                target
                    + " already holds the result of this job on this data; --overwrite solves it again");
        return new Written(target, Json.read(target, ResultFile.NAME), Optional.empty());
      }
      output.requireWritable(
          overwrite, Stream.concat(COMMON_FILES.stream(), job.type().files().stream()).toList());
      if (job.problem().writesOnExecutors()) {
        SharedDisk.require(context.spark(), output.scratch());
      }
      Optional<Folder> warm = job.warmStart().map(context::folder);
      warm.ifPresent(this::requireSameKind);
      Loader.Loaded loaded = loader.of(job);
      Checkpoints checkpoints =
          new CheckpointStore(
              output.checkpoints(),
              output.scratch(),
              job.fingerprint(data, false),
              loaded.problem().packing(),
              job.checkpointInterval(),
              loaded.context().listener());
      if (loaded.problem().maximises()) {
        loaded.context().listener().maximising();
      }
      SolveContext solving =
          SolveContext.start(job.settings(), loaded.context().listener(), checkpoints);
      Written written;
      try (Answer answer =
          previous
              .map(from -> loaded.problem().solveAfter(solving, from.folder(), from.answer()))
              .orElseGet(() -> loaded.problem().solve(solving, warm))) {
        ObjectNode result = describe(loaded, answer, checkpoints.latest().isPresent());
        previous.ifPresent(from -> result.put(STARTED_FROM, from.folder().name()));
        write(answer, result, output.staged());
        written = new Written(target, result, Optional.of(answer));
      }
      output.commit(fingerprint);
      return written;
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

  private ObjectNode describe(Loader.Loaded loaded, Answer answer, boolean resumed) {
    ObjectNode result = ResultFile.of(answer.result(), answer.constraints(), loaded.seconds());
    ((ObjectNode) result.get("seconds")).put("start", context.spark().startSeconds());
    answer.describe(result);
    result
        .put("placement", placement(loaded.problem()))
        .put("resumed", resumed)
        .put(CsvFile.GUARDED, job.cellText() == CellText.GUARDED);
    result.set("data", Json.tree(loaded.problem().facts()));
    result.set("guessed", Json.tree(loaded.context().guessed()));
    result.set("warnings", Json.tree(loaded.context().warnings()));
    result.set("job", job.resolved());
    result.put("summary", ResultSummary.of(result));
    ResultFile.addVersions(result, org.apache.spark.package$.MODULE$.SPARK_VERSION());
    return result;
  }

  private void write(Answer answer, ObjectNode result, Folder staged) {

    // An infeasible job has no answer, so nothing is written that could be taken for one.
    if (answer.result().status() != Status.INFEASIBLE) {
      answer.write(staged, job.cellText());
    }
    CsvFile.writeTrace(staged, answer.result().trace());
    staged.write(
        Report.NAME,
        Report.of(result, answer.result().trace(), answer.findings(result, job.settings())));
    Json.write(staged, ResultFile.NAME, result);
  }
}
