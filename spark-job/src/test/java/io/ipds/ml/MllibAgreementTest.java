package io.ipds.ml;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.problems.learning.GroupReport;
import io.ipds.solver.Status;
import io.ipds.testing.Claims;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.ml.classification.OneVsRest;
import org.apache.spark.ml.evaluation.BinaryClassificationEvaluator;
import org.apache.spark.ml.evaluation.MulticlassClassificationEvaluator;
import org.apache.spark.ml.evaluation.RegressionEvaluator;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.regression.GeneralizedLinearRegression;
import org.apache.spark.ml.regression.GeneralizedLinearRegressionModel;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** With a free intercept and no scaling, MLlib's objectives are ours. */
class MllibAgreementTest {
  private Dataset<Row> data;

  @BeforeEach
  void read(@TempDir Path folder) {
    data =
        new VectorAssembler()
            .setInputCols(new String[] {"decades", "size"})
            .setOutputCol("features")
            .transform(
                Claims.savedIn(new Workspace(folder), 600, 1)
                    .selectExpr("*", "double(age / 10) decades", "ln(years) logYears"))
            .cache();
  }

  private static double[] column(Dataset<Row> rows, String name) {
    return rows.select(name).collectAsList().stream()
        .flatMapToDouble(
            row ->
                row.get(0) instanceof Vector vector
                    ? Arrays.stream(vector.toArray())
                    : DoubleStream.of(row.getDouble(0)))
        .toArray();
  }

  @ParameterizedTest
  @CsvSource({"binomial, logistic, lapsed", "multinomial, softmax, plan"})
  void classifiers(String family, String loss, String label) {
    LogisticRegressionModel theirs =
        new LogisticRegression()
            .setFamily(family)
            .setLabelCol(label)
            .setWeightCol("weight")
            .setRegParam(0.05)
            .setStandardization(false)
            .setTol(1e-14)
            .fit(data);
    IpdsClassificationModel ours =
        new IpdsClassifier()
            .setLoss(loss)
            .setLabelCol(label)
            .setWeightCol("weight")
            .setRegParam(0.05)
            .setStandardization(false)
            .setFreeIntercept(true)
            .setTol(1e-10)
            .fit(data);
    assertEquals(theirs.numClasses(), ours.numClasses());
    assertArrayEquals(
        theirs.coefficientMatrix().toArray(), ours.coefficientMatrix().toArray(), 1e-4);
    assertArrayEquals(theirs.interceptVector().toArray(), ours.interceptVector().toArray(), 1e-4);
    assertArrayEquals(
        column(theirs.transform(data), "probability"),
        column(ours.transform(data), "probability"),
        1e-4);
  }

  /** MLlib's penalty moves with its iterations' weights, so both go without. */
  @ParameterizedTest
  @CsvSource({"poisson, claims, logYears", "gamma, cost, ''", "tweedie, paid, logYears"})
  void regressions(String family, String label, String offset) {
    GeneralizedLinearRegression glm =
        new GeneralizedLinearRegression()
            .setFamily(family)
            .setLabelCol(label)
            .setWeightCol("weight")
            .setOffsetCol(offset)
            .setTol(1e-12)
            .setMaxIter(100);
    GeneralizedLinearRegressionModel theirs =
        (family.equals("tweedie") ? glm.setVariancePower(1.3).setLinkPower(0) : glm.setLink("log"))
            .fit(data);
    IpdsRegressionModel ours =
        new IpdsRegressor()
            .setLoss(family)
            .setPower(1.3)
            .setLabelCol(label)
            .setWeightCol("weight")
            .setOffsetCol(offset)
            .setRegParam(1e-9)
            .setFreeIntercept(true)
            .fit(data);
    assertEquals(Status.OPTIMAL, ours.summary().status());
    assertArrayEquals(theirs.coefficients().toArray(), ours.coefficients().toArray(), 1e-6);
    assertEquals(theirs.intercept(), ours.intercept(), 1e-6);
    assertArrayEquals(
        column(theirs.transform(data), "prediction"),
        column(ours.transform(data), "prediction"),
        1e-2);
    assertEquals(
        1 - theirs.summary().deviance() / theirs.summary().nullDeviance(),
        ours.summary().groups().get(0).metrics().get("devianceExplained"),
        1e-6);
  }

  @Test
  void oneVsRestPassesItsWeightsOn() {
    IpdsClassifier ours =
        new IpdsClassifier()
            .setRegParam(0.05)
            .setStandardization(false)
            .setFreeIntercept(true)
            .setTol(1e-10);
    assertArrayEquals(
        ours.setWeightCol("weight")
            .fit(data.withColumn("label", data.col("plan").equalTo(0).cast("double")))
            .coefficients()
            .toArray(),
        ((IpdsClassificationModel)
                new OneVsRest()
                    .setClassifier(ours.setWeightCol(""))
                    .setLabelCol("plan")
                    .setWeightCol("weight")
                    .fit(data)
                    .models()[0])
            .coefficients()
            .toArray(),
        1e-6);
  }

  @Test
  void metricsAreThoseOfMllibsEvaluators() {
    IpdsClassificationModel binary =
        new IpdsClassifier().setLabelCol("lapsed").setWeightCol("weight").fit(data);
    assertEquals(
        new BinaryClassificationEvaluator()
            .setLabelCol("lapsed")
            .setWeightCol("weight")
            .setNumBins(0)
            .evaluate(binary.transform(data)),
        binary.summary().groups().get(0).metrics().get("auc"),
        1e-12);
    MulticlassClassificationEvaluator ofClasses =
        new MulticlassClassificationEvaluator()
            .setLabelCol("lapsed")
            .setWeightCol("weight")
            .setMetricLabel(1);
    Map.of("precisionByLabel", "precision", "logLoss", "logLoss")
        .forEach(
            (theirs, name) ->
                assertEquals(
                    ofClasses.setMetricName(theirs).evaluate(binary.transform(data)),
                    binary.summary().groups().get(0).metrics().get(name),
                    1e-12));

    IpdsClassificationModel many =
        new IpdsClassifier()
            .setLoss("softmax")
            .setLabelCol("plan")
            .setWeightCol("weight")
            .fit(data);
    GroupReport all = many.summary().groups().get(0);
    List.of("accuracy", "logLoss")
        .forEach(
            name ->
                assertEquals(
                    ofClasses
                        .setLabelCol("plan")
                        .setMetricName(name)
                        .evaluate(many.transform(data)),
                    all.metrics().get(name),
                    1e-12));
    assertEquals(
        many.transform(data)
            .where("plan = 2 and prediction = 1")
            .selectExpr("double(sum(weight))")
            .first()
            .getDouble(0),
        all.confusion().get(2).get(1));

    IpdsRegressionModel gamma =
        new IpdsRegressor().setLoss("gamma").setLabelCol("cost").setWeightCol("weight").fit(data);
    // MLlib's weighted R^2 has the variance of a sample in it, so it is written out here.
    assertEquals(
        gamma
            .transform(data)
            .selectExpr(
                "1 - sum(weight * pow(cost - prediction, 2)) / (sum(weight * cost * cost) - pow(sum(weight * cost), 2) / sum(weight))")
            .first()
            .getDouble(0),
        gamma.summary().groups().get(0).metrics().get("r2"),
        1e-10);
    List.of("rmse", "mae")
        .forEach(
            name ->
                assertEquals(
                    new RegressionEvaluator()
                        .setLabelCol("cost")
                        .setWeightCol("weight")
                        .setMetricName(name)
                        .evaluate(gamma.transform(data)),
                    gamma.summary().groups().get(0).metrics().get(name),
                    1e-8));
  }
}
