package io.ipds.ml;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.solver.Status;
import io.ipds.testing.Claims;
import io.ipds.testing.People;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.ml.Pipeline;
import org.apache.spark.ml.PipelineModel;
import org.apache.spark.ml.PipelineStage;
import org.apache.spark.ml.Transformer;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.evaluation.RegressionEvaluator;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.DenseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.regression.LinearRegression;
import org.apache.spark.ml.tuning.CrossValidator;
import org.apache.spark.ml.tuning.CrossValidatorModel;
import org.apache.spark.ml.tuning.ParamGridBuilder;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EstimatorTest {
  private static final VectorAssembler ASSEMBLER =
      new VectorAssembler().setInputCols(new String[] {"age", "income"}).setOutputCol("features");
  private Workspace work;
  private Dataset<Row> raw;
  private Dataset<Row> data;

  @BeforeEach
  void read(@TempDir Path folder) {
    work = new Workspace(folder);
    People.draw(300, 1).savedIn(work);
    raw =
        TestSpark.SESSION
            .read()
            .option("header", true)
            .option("inferSchema", true)
            .csv(folder.resolve("people.csv").toString())
            .selectExpr("*", "double(hired = 'yes') label");
    data = ASSEMBLER.transform(raw);
  }

  private static double[] column(Transformer model, Dataset<Row> rows, String name) {
    return model.transform(rows).select(name).collectAsList().stream()
        .mapToDouble(
            row -> row.get(0) instanceof Vector vector ? vector.apply(1) : row.getDouble(0))
        .toArray();
  }

  private String path(String name) {
    return work.root().resolve(name).toString();
  }

  /**
   * MLlib does not hold the intercept, so with mirrored rows, where it is 0, the objectives
   * coincide.
   */
  @Test
  void anUnconstrainedFitPredictsAsMllibDoes() {
    Dataset<Row> mirrored =
        ASSEMBLER.transform(
            raw.selectExpr("age - 40 age", "income - 40 income", "label", "weight")
                .union(raw.selectExpr("40 - age", "40 - income", "1 - label", "weight")));
    assertArrayEquals(
        column(
            new LogisticRegression()
                .setRegParam(0.5)
                .setStandardization(false)
                .setWeightCol("weight")
                .setTol(1e-14)
                .fit(mirrored),
            mirrored,
            "probability"),
        column(
            new IpdsClassifier()
                .setRegParam(0.5)
                .setStandardization(false)
                .setWeightCol("weight")
                .setTol(1e-12)
                .fit(mirrored),
            mirrored,
            "probability"),
        1e-5);
    assertArrayEquals(
        column(new LinearRegression().setLabelCol("visits").fit(data), data, "prediction"),
        column(
            new IpdsRegressor().setRegParam(1e-9).setLabelCol("visits").fit(data),
            data,
            "prediction"),
        1e-5);
  }

  @Test
  void theSavedModelPredictAndTheFormulaAgree() throws IOException {
    IpdsClassificationModel model =
        new IpdsClassifier()
            .setConstraints("type = score-gap, by = [sex], at-most = 0.05")
            .fit(data);
    assertEquals(Status.OPTIMAL, model.summary().status());
    assertEquals(0.05, model.summary().constraints().get(0).value(), 1e-6);
    model.save(path("model"));
    double[] scores = column(IpdsClassificationModel.load(path("model")), data, "rawPrediction");
    Map<String, Double> formula =
        new Workspace.Outcome(0, "", "", work.root().resolve("model")).model();
    assertArrayEquals(
        scores,
        raw.collectAsList().stream()
            .mapToDouble(
                row ->
                    formula.get("")
                        + formula.get("features[0]") * row.getInt(0)
                        + formula.get("features[1]") * row.getDouble(1))
            .toArray(),
        1e-12);
    data.write().parquet(path("rows"));
    work.run(
            work.root(),
            "predict",
            path("model"),
            "--input",
            path("rows"),
            "--output",
            path("scored"))
        .optimal();
    assertArrayEquals(
        scores,
        TestSpark.SESSION.read().parquet(path("scored")).select("score").collectAsList().stream()
            .mapToDouble(row -> row.getDouble(0))
            .toArray(),
        1e-12);
    Workspace.Outcome job =
        work.solve(
            People.CLASSIFY
                + "l2 = 1e-4\nfeatures = [age, income]\nconstraints = [{type = score-gap, by = [sex], at-most = 0.05}]");
    assertEquals(job.objective(), model.summary().objective(), 1e-6);
  }

  @Test
  void worksInAPipelineAndACrossValidatorAndBothCanBeSaved() throws IOException {
    IpdsRegressor regressor =
        new IpdsRegressor()
            .setLoss("poisson")
            .setObjective("type = worst-group, by = [town]")
            .setLabelCol("visits");
    new CrossValidator()
        .setEstimator(new Pipeline().setStages(new PipelineStage[] {ASSEMBLER, regressor}))
        .setEvaluator(new RegressionEvaluator().setLabelCol("visits"))
        .setEstimatorParamMaps(
            new ParamGridBuilder().addGrid(regressor.regParam(), new double[] {1000, 0.01}).build())
        .setNumFolds(2)
        .setSeed(1)
        .save(path("validator"));
    CrossValidatorModel tuned = CrossValidator.load(path("validator")).fit(raw);
    tuned.save(path("tuned"));
    CrossValidatorModel loaded = CrossValidatorModel.load(path("tuned"));
    IpdsRegressionModel best =
        (IpdsRegressionModel) ((PipelineModel) loaded.bestModel()).stages()[1];
    assertEquals(
        List.of(regressor.uid(), 0.01, "poisson"),
        List.of(best.uid(), best.getOrDefault(best.regParam()), best.getOrDefault(best.loss())));
    assertArrayEquals(column(tuned, raw, "prediction"), column(loaded, raw, "prediction"));
  }

  @Test
  void paramsMeanWhatTheJobsKeysMean() {
    IpdsRegressor regressor =
        new IpdsRegressor()
            .setLabelCol("visits")
            .setLoss("huber")
            .setHuberDelta(0.5)
            .setL1(0.02)
            .setObjective("type = cvar, tail = 0.8");
    Workspace.Outcome job =
        work.solve(
            People.REGRESS
                + "features = [age, income]\nl2 = 1e-4\nl1 = 0.02\nloss = huber\nhuber-delta = 0.5\nobjective { type = cvar, tail = 0.8 }");
    assertEquals(job.optimal().objective(), regressor.fit(data).summary().objective(), 2e-6);
    assertEquals(Status.LIMIT, regressor.setMaxPasses(2).fit(data).summary().status());
  }

  @Test
  void aStageOfFormatVersionOneStillLoads() {
    IpdsClassificationModel model =
        IpdsClassificationModel.load("src/test/resources/format-1/classifier");
    assertEquals(
        1 / (1 + Math.exp(-1.5)),
        model.predictProbability(new DenseVector(new double[] {1, 7})).apply(1),
        1e-12);
    assertEquals(0.25, model.getOrDefault(model.regParam()));
  }

  @Test
  void conflictsAndBadParamsAreIllegalArguments() {
    assertTrue(
        assertThrows(
                IllegalArgumentException.class,
                () ->
                    new IpdsClassifier()
                        .setConstraints("type = loss, by = [label], at-most = 0.1")
                        .fit(data))
            .getMessage()
            .contains("conflict"));
    assertTrue(
        assertThrows(
                IllegalArgumentException.class,
                () -> new IpdsClassifier().setObjective("type = cvar, tale = 0.1").fit(data))
            .getMessage()
            .contains("Did you mean 'tail'"));
  }

  @Test
  void aClassifierMeetsARecallByEveryRouteAndKeepsItsCalibrationWhenSaved() throws IOException {
    IpdsClassifier classifier =
        new IpdsClassifier().setConstraints("type = rate, rate = recall, at-least = 0.95");
    IpdsClassificationModel model = classifier.fit(data);
    assertEquals(Status.FEASIBLE, model.summary().status());
    double[] predictions = column(model, data, "prediction");
    assertTrue(
        Arrays.stream(column(model, data.where("label = 1"), "prediction")).average().orElseThrow()
            >= 0.95);
    assertEquals(
        Arrays.stream(column(model, data, "label")).average().orElseThrow(),
        Arrays.stream(column(model, data, "probability")).average().orElseThrow(),
        0.01);
    model.write().save(path("rates"));
    IpdsClassificationModel loaded = IpdsClassificationModel.load(path("rates"));
    assertArrayEquals(column(model, data, "probability"), column(loaded, data, "probability"));
    assertArrayEquals(predictions, column(loaded.setRawPredictionCol(""), data, "prediction"));
    assertEquals(Status.STALLED, classifier.setConfidence(0.999).fit(data).summary().status());
  }

  @Test
  void rawColumnsSplinesAndAnExposureScoreAsTheCommandDoesAndSurviveSaving() throws IOException {
    Dataset<Row> claims = Claims.savedIn(work, 400, 1);
    IpdsRegressor regressor =
        new IpdsRegressor()
            .setInputCols("age", "size", "zone")
            .setLabelCol("claims")
            .setLoss("poisson")
            .setExposureCol("years")
            .setSplines("[{feature = age, pieces = 3}]")
            .setAutoRegParam(true)
            .setFolds(3);
    new Pipeline().setStages(new PipelineStage[] {regressor}).fit(claims).save(path("fitted"));
    Workspace.Outcome job =
        work.solve(
                Claims.JOB
                    + "label = claims\nloss = poisson\nexposure = years\nsplines = [{feature = age, pieces = 3}]\nl2 = auto\nfolds = 3")
            .optimal();
    work.run(
            work.root(),
            "predict",
            job.folder(),
            "--input",
            path("claims.csv"),
            "--output",
            path("scored.csv"))
        .optimal();
    double[] expected =
        Claims.read(Path.of(path("scored.csv"))).select("prediction").collectAsList().stream()
            .mapToDouble(row -> row.getDouble(0))
            .toArray();
    assertArrayEquals(
        expected, column(PipelineModel.load(path("fitted")), claims, "prediction"), 1e-6);
    assertArrayEquals(
        expected,
        column(IpdsRegressionModel.load(job.folder().toString()), claims, "prediction"),
        1e-12);
    assertEquals(
        job.result().at("/crossValidation/l2").asDouble(), regressor.fit(claims).summary().l2());
    assertTrue(
        assertThrows(
                IllegalArgumentException.class,
                () -> IpdsClassificationModel.load(job.folder().toString()))
            .getMessage()
            .contains("IpdsRegressionModel"));
  }

  @Test
  void aClassThatNoRowHasKeepsItsNumberAndGetsNoChance() {
    Dataset<Row> gappy = data.withColumn("label", data.col("label").multiply(2));
    IpdsClassificationModel model = new IpdsClassifier().setLoss("softmax").fit(gappy);
    assertEquals(3, model.numClasses());
    assertArrayEquals(new double[300], column(model, gappy, "probability"));
    assertEquals(
        Set.of(0.0, 2.0),
        Arrays.stream(column(model, gappy, "prediction")).boxed().collect(Collectors.toSet()));
  }
}
