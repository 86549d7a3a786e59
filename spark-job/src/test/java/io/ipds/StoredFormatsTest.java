package io.ipds;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.command.ProblemTypes;
import io.ipds.data.DataFile;
import io.ipds.job.Answer;
import io.ipds.job.Job;
import io.ipds.job.JobContext;
import io.ipds.job.LoadedProblem;
import io.ipds.output.CheckpointStore;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Listener;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Status;
import io.ipds.testing.Claims;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.io.FileUtils;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What users stored with a release must open in every later one. See the resources' README. */
class StoredFormatsTest {
  private Workspace work;

  @BeforeEach
  void copy(@TempDir Path root) throws IOException {
    FileUtils.copyDirectory(Path.of("src/test/resources/format-1").toFile(), root.toFile());
    work = new Workspace(root);
  }

  private Folder folder(String name) {
    return new Folder(new Configuration(), work.root().resolve(name).toUri().toString());
  }

  /** The stored output, with its job pointing to where the data is now. */
  private Workspace.Outcome stored(String job) {
    String result = "outputs/" + job + "/result.json";
    work.write(result, work.read(Path.of(result)).replace("file:/data", folder("data").location()));
    return new Workspace.Outcome(0, "", "", work.root().resolve("outputs/" + job));
  }

  private Workspace.Outcome solve(String job, Path output, String option) {
    return work.run(output, "solve", folder("data/" + job + ".conf"), "--output", output, option);
  }

  @Test
  void aPrecisionOfNoOneIsVerifiedWithAWarning() throws IOException {
    FileUtils.copyDirectory(Path.of("src/test/resources/format-2").toFile(), work.root().toFile());
    String said = work.verify(stored("no-one")).optimal().err();
    assertTrue(said.contains("was taken to hold where the model selects no one"), said);
  }

  @ParameterizedTest
  @ValueSource(strings = {"times", "ray"})
  void aBoundThatHoldsOnlyWithinItsRadiusIsVerifiedWithAWarning(String job) throws IOException {
    FileUtils.copyDirectory(Path.of("src/test/resources/format-3").toFile(), work.root().toFile());
    String said = work.verify(stored(job)).optimal().err();
    assertTrue(said.contains("holds only within its radius"), said);
  }

  @ParameterizedTest
  @ValueSource(strings = {"groups", "tail", "program", "clustering", "custom"})
  void anOutputFolderIsVerifiedAndServesAsAWarmStart(String job) {
    Workspace.Outcome old = stored(job);
    work.verify(old).optimal();
    Workspace.Outcome warm =
        solve(job, work.root().resolve("warm"), "--set=solver.warm-start=" + old.folder());
    assertEquals(old.objective(), warm.optimal().objective(), 2e-4 * Math.abs(old.objective()));
    assertTrue(warm.passes() < old.passes(), warm.passes() + " against " + old.passes());
  }

  @ParameterizedTest
  @ValueSource(strings = {"groups", "tail", "program", "clustering", "custom"})
  void overwritingKeepsEveryReleasedFileAndField(String job) {
    Workspace.Outcome old = stored(job);
    List<String> files = folder("outputs/" + job).list();
    JsonNode before = old.result();
    Workspace.Outcome fresh = solve(job, old.folder(), "--overwrite").optimal();
    assertTrue(folder("outputs/" + job).list().containsAll(files));
    assertKeepsFields(before, fresh.result(), "result.json");
  }

  private static void assertKeepsFields(JsonNode before, JsonNode now, String place) {
    assertEquals(before.getNodeType(), now.getNodeType(), place);
    Json.fields(before)
        .forEach((name, field) -> assertKeepsFields(field, now.path(name), place + "/" + name));
    if (before.isArray() && !before.isEmpty()) {
      assertKeepsFields(before.get(0), now.path(0), place + "/0");
    }
  }

  @Test
  void aModelPredictsByItsFormula() {
    Workspace.Outcome old = stored("groups");
    Path scored = work.root().resolve("scored.csv");
    Path input = work.write("in.csv", "age,income,town\n30,,York\n");
    work.run(scored, "predict", old.folder(), "--input", input, "--output", scored).optimal();
    assertEquals(
        -0.08000400757577866 + 0.00648509363842547 * 35.77435897435897 + 0.14147660802864184,
        Double.parseDouble(work.read(scored).lines().toList().get(1).split(",", -1)[3]),
        1e-15);
  }

  /** The release took a stored index as a feature, and read the folder month=01 as the number 1. */
  @Test
  void aResultWithTheReleasesDefaultFeaturesIsVerified() {
    Dataset<Row> rows =
        Claims.savedIn(work, 200, 1)
            .selectExpr("age", "cost", "size as __index_level_0__", "weight as month");
    rows.write().partitionBy("month").parquet(folder("table").location());
    String job = "problem = learning\ndata.path = table\nlabel = cost\nloss = gamma\n";
    Workspace.Outcome old =
        work.solve(job + "features = [age, __index_level_0__, month]").optimal();
    ObjectNode result = (ObjectNode) old.result();
    result.remove(List.of("guardedText", "breakdowns"));
    ((ObjectNode) result.get("job")).remove("features");
    work.write(old.folder().resolve("result.json").toString(), result.toString());
    IntStream.rangeClosed(1, 3)
        .forEach(
            month -> folder("table").move("month=" + month, folder("table"), "month=0" + month));
    work.verify(old).optimal();
  }

  /** The digest of a job on its data, both as they lay when the resources were written. */
  private String fingerprint(String job, String data, boolean withLimits) throws IOException {
    DataFile file =
        new DataFile(
            "file:/data/" + data, Files.size(work.root().resolve("data/" + data)), 1000, false);
    return Job.read(
            folder("data/" + job + ".conf"), List.of("data.path=" + file.path()), ProblemTypes.ALL)
        .fingerprint(List.of(file).toString(), withLimits);
  }

  @ParameterizedTest
  @CsvSource({"groups,rows.csv", "tail,rows.csv", "program,disc.qps", "clustering,objects.csv"})
  void aMarkerStillIdentifiesItsJob(String job, String data) throws IOException {
    assertEquals(
        stored(job).json("_SUCCESS").get("fingerprint").asText(), fingerprint(job, data, true));
  }

  @ParameterizedTest
  @CsvSource({"groups,rows.csv", "program,disc.qps"})
  void aCheckpointResumes(String job, String data) throws IOException {
    assertResumes("data/" + job + ".conf", "checkpoints/" + job, fingerprint(job, data, false));
  }

  @Test
  void aCheckpointResumesWithItsRowMultipliers() {
    Checkpoints store = assertResumes("interrupted/job.conf", "interrupted/checkpoints", "stored");
    assertFalse(store.latest().orElseThrow().folder().isEmpty());
  }

  private Checkpoints assertResumes(String jobFile, String checkpoints, String fingerprint) {
    Job job = Job.read(folder(jobFile), List.of(), ProblemTypes.ALL);
    JobContext context = new JobContext(new Configuration(), TestSpark.SPARK, Listener.SILENT);
    try (LoadedProblem loaded = job.problem().load(context, job.settings())) {
      Checkpoints store =
          new CheckpointStore(
              folder(checkpoints),
              folder("scratch"),
              fingerprint,
              loaded.packing(),
              Duration.ofDays(1),
              Listener.SILENT);
      try (Answer resumed =
              loaded.solve(
                  SolveContext.start(job.settings(), Listener.SILENT, store), Optional.empty());
          Answer fresh = loaded.solve(SolveContext.start(job.settings()), Optional.empty())) {
        assertEquals(Status.OPTIMAL, resumed.result().status());
        assertEquals(fresh.result().lowerBound(), resumed.result().lowerBound(), 1e-5);
        assertTrue(resumed.result().cost().passes() < fresh.result().cost().passes());
      }
      return store;
    }
  }

  @Test
  void savedPipelinesLoadWithTheirParamsAndCoefficients() {
    Dataset<Row> rows =
        TestSpark.SESSION
            .read()
            .option("header", true)
            .option("inferSchema", true)
            .csv(folder("data/rows.csv").location())
            .na()
            .drop();
    PipelineModel saved = PipelineModel.load(folder("pipeline-model").location());
    PipelineModel refitted = Pipeline.load(folder("pipeline").location()).fit(rows);
    double released = 2.8945437219687897;
    assertEquals(released, saved.transform(rows).first().<Double>getAs("prediction"), 1e-14);
    assertEquals(released, refitted.transform(rows).first().<Double>getAs("prediction"), 1e-3);
  }
}
