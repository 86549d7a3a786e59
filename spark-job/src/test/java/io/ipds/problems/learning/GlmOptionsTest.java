package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.linalg.Cholesky;
import io.ipds.linalg.Doubles;
import io.ipds.ml.IpdsClassificationModel;
import io.ipds.ml.IpdsClassifier;
import io.ipds.ml.IpdsRegressionModel;
import io.ipds.ml.IpdsRegressor;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.DoubleBinaryOperator;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The negative binomial loss, models without an intercept, and proportions as labels. */
class GlmOptionsTest {
  private static final double THETA = 2.5;
  private static final String JOB = "problem = learning\ndata.path = t.csv\nfeatures = [a, b]\n";
  private static final String EXACT = "solver.tolerance=1e-9";
  private static final String COUNTS =
      JOB + "label = count\nloss = negative-binomial\ntheta = 2.5\nexposure = years\n";
  private static final String SHARES = JOB + "label = share\nweight = trials\nloss = logistic\n";

  private record Unit(
      double a, double b, String zone, double years, int count, int trials, int successes) {
    double share() {
      return (double) successes / trials;
    }
  }

  /** More than fill one block. */
  private static final List<Unit> UNITS = draw(5000);

  private Workspace work;

  private static List<Unit> draw(int rows) {
    Random random = new Random(3);
    return Stream.generate(
            () -> {
              double a = 3 + 2 * random.nextGaussian();
              double b = 10 * random.nextDouble();
              double years = 0.1 + 2 * random.nextDouble();
              int zone = random.nextInt(3);
              double score = 0.3 * a - 0.1 * b + 0.4 * zone;
              int trials = 1 + random.nextInt(60);
              int successes =
                  (int)
                      random.doubles(trials).filter(u -> u < 1 / (1 + Math.exp(1 - score))).count();
              int count = (int) (-Math.log(random.nextDouble()) * years * Math.exp(score));
              return new Unit(a, b, "z" + zone, years, count, trials, successes);
            })
        .limit(rows)
        .toList();
  }

  private void write(String name, String header, Function<Unit, String> lines) {
    work.write(
        name, UNITS.stream().map(lines).collect(Collectors.joining("\n", header + "\n", "\n")));
  }

  private static String cells(Object... values) {
    return Stream.of(values).map(String::valueOf).collect(Collectors.joining(","));
  }

  @BeforeEach
  void writeTables(@TempDir Path root) {
    work = new Workspace(root);
    write(
        "t.csv",
        "a,b,zone,years,count,trials,share,won,one,late,later,year",
        u ->
            cells(
                u.a,
                u.b,
                u.zone,
                u.years,
                u.count,
                u.trials,
                u.share(),
                u.share() > 0.5,
                1,
                1e9 + u.a,
                1e9 + u.b,
                5000 + u.a));
    write(
        "expanded.csv",
        "a,b,zone,share,trials",
        u ->
            cells(u.a, u.b, u.zone, 1, u.successes)
                + "\n"
                + cells(u.a, u.b, u.zone, 0, u.trials - u.successes));
  }

  private static double mean(ToDoubleFunction<Unit> value) {
    return UNITS.stream().mapToDouble(value).average().orElseThrow();
  }

  private static double negativeBinomial(double score, double y) {
    return (y > 0 ? y * (Math.log(y) - score) : 0)
        - (y + THETA) * Math.log((y + THETA) / (Math.exp(score) + THETA));
  }

  /**
   * The mean loss of the counts plus a ridge on each coefficient, for Newton's method on finite
   * differences.
   */
  private record Reference(
      DoubleBinaryOperator loss,
      ToDoubleFunction<Unit> offset,
      Function<Unit, double[]> features,
      double[] ridge) {
    double loss(Unit unit, double[] w, double moved) {
      return loss.applyAsDouble(
          Doubles.dot(w, features.apply(unit)) + offset.applyAsDouble(unit) + moved, unit.count);
    }

    double objective(double[] w) {
      return mean(unit -> loss(unit, w, 0))
          + IntStream.range(0, w.length).mapToDouble(j -> ridge[j] * w[j] * w[j] / 2).sum();
    }

    double[] minimum() {
      int size = ridge.length;
      double h = 1e-4;
      double[] w = new double[size];
      for (int step = 0; step < 40; step++) {
        double[] gradient = Doubles.of(size, j -> ridge[j] * w[j]);
        double[][] hessian = new double[size][size];
        IntStream.range(0, size).forEach(j -> hessian[j][j] = ridge[j]);
        for (Unit unit : UNITS) {
          double[] z = features.apply(unit);
          double above = loss(unit, w, h);
          double below = loss(unit, w, -h);
          double curvature = (above - 2 * loss(unit, w, 0) + below) / (h * h * UNITS.size());
          Doubles.add(gradient, (above - below) / (2 * h * UNITS.size()), z);
          IntStream.range(0, size).forEach(j -> Doubles.add(hessian[j], curvature * z[j], z));
        }
        Doubles.add(w, step < 10 ? -0.2 : -1, Cholesky.of(hessian).orElseThrow().solve(gradient));
      }
      return w;
    }
  }

  private static Reference ofCounts(Function<Unit, double[]> features, double... ridge) {
    return new Reference(
        GlmOptionsTest::negativeBinomial, unit -> Math.log(unit.years), features, ridge);
  }

  private Workspace.Outcome verified(Workspace.Outcome outcome) {
    work.verify(outcome.optimal()).optimal();
    return outcome;
  }

  private static double[] values(Workspace.Outcome outcome, String... names) {
    Map<String, Double> model = outcome.model();
    return Stream.of(names).mapToDouble(model::get).toArray();
  }

  private Dataset<Row> table() {
    return TestSpark.SESSION
        .read()
        .option("header", true)
        .option("inferSchema", true)
        .csv(work.root().resolve("t.csv").toString());
  }

  @Test
  void theNegativeBinomialFitAndItsNullDevianceAreThoseOfPlainNewton() {
    Workspace.Outcome fit = verified(work.solve(COUNTS, "l2=0", EXACT));
    Reference full = ofCounts(unit -> new double[] {1, unit.a, unit.b}, 0, 0, 0);
    double[] best = full.minimum();
    assertArrayEquals(best, values(fit, "", "a", "b"), 1e-6);
    assertEquals(full.objective(best), fit.objective(), 1e-10);
    assertTrue(fit.result().get("radius").isNull());
    assertEquals(4, fit.json("model.json").get("formatVersion").asInt());

    Reference constant = ofCounts(unit -> new double[] {1}, 0);
    assertEquals(
        1 - fit.objective() / constant.objective(constant.minimum()),
        fit.result().at("/groups/0/devianceExplained").asDouble(),
        1e-6);

    Path scored = work.root().resolve("scored.csv");
    work.run(
            fit.folder(),
            "predict",
            fit.folder(),
            "--input",
            work.root().resolve("t.csv"),
            "--output",
            scored)
        .optimal();
    String first = work.read(scored).lines().skip(1).findFirst().orElseThrow();
    Unit unit = UNITS.get(0);
    assertEquals(
        unit.years * Math.exp(best[0] + best[1] * unit.a + best[2] * unit.b),
        Double.parseDouble(first.substring(first.lastIndexOf(',') + 1)),
        1e-4);
    assertTrue(
        work.solve(COUNTS, "l2=0", EXACT, "solver.warm-start=" + fit.folder()).optimal().passes()
            < fit.passes());
  }

  @Test
  void aHugeThetaGivesPoissonAndABadOneIsRefused() {
    assertEquals(
        work.solve(JOB + "label = count\nloss = poisson\nexposure = years").optimal().objective(),
        work.solve(COUNTS, "theta=1e12").optimal().objective(),
        1e-5);
    verified(work.solve(COUNTS, "l2=auto"));
    work.solve(COUNTS, "theta=0").refused("theta must be from");
    work.solve(COUNTS, "loss=poisson").refused("theta applies only to loss = negative-binomial");
    work.solve(COUNTS, "label=a", "features=[b]").refused("a negative-binomial label cannot be -");
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 0.1})
  void withoutAnInterceptFeaturesAreScaledButNotCentred(double l2) {
    double[] ridge =
        Stream.<ToDoubleFunction<Unit>>of(Unit::a, Unit::b)
            .mapToDouble(
                cell ->
                    l2
                        * (mean(unit -> Math.pow(cell.applyAsDouble(unit), 2))
                            - Math.pow(mean(cell), 2)))
            .toArray();
    Function<Unit, double[]> features = unit -> new double[] {unit.a, unit.b};
    Map.of(
            COUNTS,
            ofCounts(features, ridge),
            JOB + "label = count\nloss = squared\noffset = years",
            new Reference((s, y) -> (s - y) * (s - y) / 2, Unit::years, features, ridge))
        .forEach(
            (job, reference) -> {
              Workspace.Outcome fit =
                  verified(work.solve(job, "intercept=none", "l2=" + l2, EXACT));
              double[] best = reference.minimum();
              assertEquals(0.0, fit.model().get(""));
              assertArrayEquals(best, values(fit, "a", "b"), 2e-5);
              assertEquals(reference.objective(best), fit.objective(), 1e-8);
              assertTrue(fit.result().get("radius").isNull());
            });
  }

  @Test
  void theLevelsOfAColumnStandInForTheIntercept() {
    String[] keys = {"features=[late, later, zone]", "l2=0"};
    Workspace.Outcome none = verified(work.solve(COUNTS + "intercept = none", keys));
    assertEquals(work.solve(COUNTS, keys).optimal().objective(), none.objective(), 2e-6);
  }

  @Test
  void largeColumnsThatDifferLittleHideNoBetterModel() {
    String job = JOB + "label = count\nloss = squared\nl2 = 0\nintercept = none";
    Reference reference =
        new Reference(
            (s, y) -> (s - y) * (s - y) / 2,
            unit -> 0,
            unit -> new double[] {1 + unit.a / 1e9, unit.a - unit.b},
            new double[2]);
    assertEquals(
        reference.objective(reference.minimum()),
        work.solve(job, "features=[late, later]").optimal().objective(),
        1e-4);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "loss = softmax, label = zone",
        "loss = softmax, label = zone, l2 = 0",
        "loss = hinge, label = won",
        "loss = logistic, label = won, interactions = [[a, b]]",
        "loss = quantile, label = count, l1 = 0.01",
        "loss = logistic, label = won, l2 = auto, standardize = false",
        "loss = logistic, label = won, solver.method = randomized, l2 = 0.1",
        "loss = huber, label = count, solver.schedule = paper, l2 = 1",
        "loss = poisson, label = count, splines = [{ feature = a, pieces = 4, monotone = increasing }]",
        "loss = squared, label = count, objective { type = cvar, tail = 0.2 }",
        "loss = logistic, label = won, objective { type = kl, penalty = 1 }",
        "loss = logistic, label = won, objective { type = worst-group, by = [zone] }, solver.placement = executors",
        "loss = logistic, label = won, constraints = [{ type = score-gap, by = [won], at-most = 0.1 }]"
      })
  void aModelWithoutAnInterceptCombinesWith(String keys) {
    JsonNode model = verified(work.solve(JOB + keys, "intercept=none")).json("model.json");
    (model.has("intercepts") ? model.get("intercepts") : List.of(model.get("intercept")))
        .forEach(intercept -> assertEquals(0.0, intercept.asDouble()));
  }

  @Test
  void aConflictThatOnlyTheLackOfAnInterceptCausesIsProved() {
    String job =
        JOB
            + "label = late\nloss = squared\nconstraints = [{ type = loss, at-most = 1 }, { type = score-gap, by = [zone], at-most = 1e6 }]";
    work.solve(job).optimal();
    assertEquals(3, work.solve(job, "intercept=none").code());
  }

  @Test
  void whatNeedsAnInterceptIsRefusedOrSaid() {
    String job = JOB + "label = won\nloss = logistic\nintercept = none\n";
    work.solve(job + "constraints = [{ type = rate, rate = recall, at-least = 0.9 }]")
        .refused("constraints[0]", "use intercept = free");
    work.solve(job, "terms=auto").refused("terms = auto", "intercept = none");
    Workspace.Outcome ones = work.solve(job, "features=[a, one]").optimal();
    assertTrue(ones.err().contains("'one' is constant"), ones.err());
    assertEquals(
        Math.log(2), work.solve(job, "features=[one]", "l2=0").optimal().objective(), 1e-12);
    assertTrue(work.read(ones.folder().resolve("report.html")).contains("and no intercept"));

    // Without its intercept, this model's scores overflow.
    Workspace.Outcome with = work.solve(COUNTS, "features=[year]").optimal();
    work.solve(COUNTS, "features=[year]", "intercept=none", "solver.warm-start=" + with.folder())
        .optimal();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "l2 = 0",
        "intercept = none, l1 = 0.01, solver.placement = executors",
        "objective { type = worst-group, by = [zone] }, constraints = [{ type = score-gap, by = [zone], at-most = 0.01 }]"
      })
  void proportionsFitAsTheExpandedTableDoesAndCountAsOneRow(String keys) {
    Workspace.Outcome shares = verified(work.solve(SHARES + keys, EXACT));
    Workspace.Outcome expanded =
        work.solve(SHARES + keys, EXACT, "data.path=expanded.csv").optimal();
    assertEquals(expanded.objective(), shares.objective(), 2e-9);
    assertArrayEquals(values(expanded, "", "a", "b"), values(shares, "", "a", "b"), 1e-4);
    JsonNode result = shares.result();
    assertEquals(
        expanded.result().at("/groups/0/auc").asDouble(),
        result.at("/groups/0/auc").asDouble(),
        1e-5);
    assertEquals(UNITS.size(), result.at("/data/rows").asInt());
    assertEquals(UNITS.size(), result.at("/groups/0/rows").asInt());
    for (JsonNode group : result.at("/breakdowns/0/groups")) {
      assertEquals(
          UNITS.stream().filter(unit -> group.get("name").asText().contains(unit.zone)).count(),
          group.get("rows").asLong());
    }
  }

  @Test
  void proportionsAreHeldOutAsWholeRows() {
    JsonNode shares = verified(work.solve(SHARES, "validation.fraction=0.3", "l2=auto")).result();
    JsonNode classes =
        work.solve(SHARES, "validation.fraction=0.3", "label=won").optimal().result();
    for (String field : List.of("/data/rows", "/validation/rows", "/validation/groups/0/weight")) {
      assertEquals(classes.at(field), shares.at(field), field);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {COUNTS, SHARES})
  void chosenTermsDoAsWellAsTheTrueLinearOnes(String job) {
    String heldOut = "validation.fraction=0.3";
    double linear =
        work.solve(job, heldOut).optimal().result().at("/validation/groups/0/loss").asDouble();
    assertEquals(
        linear,
        verified(work.solve(job, heldOut, "terms=auto"))
            .result()
            .at("/validation/groups/0/loss")
            .asDouble(),
        0.01 * linear);
  }

  @Test
  void ratesCountTheTrialsOfProportions() {
    Workspace.Outcome fit =
        verified(
            work.solve(SHARES + "constraints = [{ type = rate, rate = recall, at-least = 0.9 }]"));
    double[] w = values(fit, "", "a", "b");
    double recall =
        mean(unit -> w[0] + w[1] * unit.a + w[2] * unit.b > 0 ? unit.successes : 0)
            / mean(Unit::successes);
    assertEquals(recall, fit.result().at("/constraints/0/value").asDouble(), 1e-12);
    assertTrue(recall >= 0.9 - 1e-15);
  }

  @Test
  void whatNeedsOneOutcomeInARowIsRefused() {
    work.solve(SHARES + "objective { type = cvar, tail = 0.5 }")
        .refused("holds proportions", "rows of their own");
    work.solve(
            SHARES
                + "confidence = 0.9, constraints = [{ type = rate, rate = recall, at-least = 0.5 }]")
        .refused("holds proportions", "confidence");
    work.solve(SHARES, "loss=hinge").refused("Proportions need loss = logistic");
    work.write("t.csv", "a,b,share,trials\n1,2,0.5,2\n2,1,-1,1\n");
    work.solve(SHARES).refused("holds proportions, but also [-1]");
    work.write("t.csv", "a,b,share,trials\n1,2,0.5,2\n2,1,1.5,1\n");
    work.solve(SHARES).refused("'1.5'", "from 0 to 1");
  }

  @Test
  void aNamedPositiveClassIsNoProportionAndEmptyCellsCountOnce() {
    work.write("t.csv", "a,b,share,trials\n1,,0.5,2\n2,1,0.25,4\n3,2,0.5,2\n4,4,0.25,4\n");
    Workspace.Outcome shares = work.solve(SHARES, "data.missing=mean").optimal();
    assertTrue(shares.err().contains("'b': 1 empty cell(s)"), shares.err());
    Workspace.Outcome classes = work.solve(SHARES, "data.missing=mean", "positive=0.5").optimal();
    assertEquals("[\"0.5\",\"0.25\"]", classes.json("model.json").get("classes").toString());
    assertFalse(
        work.read(classes.folder().resolve("report.html")).contains("predicts the proportion"));
    assertTrue(
        work.read(shares.folder().resolve("report.html")).contains("predicts the proportion"));
  }

  @Test
  void sparkMlFitsTheSameModels() {
    IpdsRegressionModel counts =
        new IpdsRegressor()
            .setLoss("negative-binomial")
            .setTheta(THETA)
            .setFitIntercept(false)
            .setExposureCol("years")
            .setInputCols("a", "b")
            .setLabelCol("count")
            .fit(table());
    assertEquals(0.0, counts.intercept());
    assertEquals(
        work.solve(COUNTS, "intercept=none").objective(), counts.summary().objective(), 2e-6);

    // Without weights, each row is one trial.
    IpdsClassificationModel shares =
        new IpdsClassifier()
            .setFreeIntercept(true)
            .setInputCols("a", "b")
            .setLabelCol("share")
            .fit(table());
    assertEquals(
        work.solve(SHARES, "intercept=free", "weight=one").objective(),
        shares.summary().objective(),
        2e-6);
    assertEquals(
        work.solve(JOB + "label = share, loss = logistic, intercept = free").objective(),
        shares.summary().objective(),
        2e-6);
    assertEquals(UNITS.size(), shares.transform(table()).select("probability").count());
  }
}
