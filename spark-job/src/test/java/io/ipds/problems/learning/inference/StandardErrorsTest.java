package io.ipds.problems.learning.inference;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.testing.Workspace;
import io.ipds.testing.Workspace.Outcome;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.math3.distribution.NormalDistribution;
import org.apache.commons.math3.linear.ArrayRealVector;
import org.apache.commons.math3.linear.MatrixUtils;
import org.apache.commons.math3.linear.RealMatrix;
import org.apache.commons.math3.linear.RealVector;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** coefficients.csv against {@link PlainGlm}, and what is said where it has no standard errors. */
class StandardErrorsTest {
  private static final String JOB =
      """
      problem = learning
      data.path = policies.csv
      label = claims
      loss = poisson
      features = [age, zone]
      weight = trials
      l2 = 0
      standard-errors = model
      """;
  private static final String INTERCEPT = "(intercept)";

  /** The heaviest is south, and "" is an empty cell. */
  private static final List<String> ZONES =
      List.of("south", "south", "south", "north", "=east", "");

  /** An empty size is NaN, and the day of such a row is written as empty too. */
  private record Policy(
      double age,
      double size,
      String zone,
      LocalDate day,
      int trials,
      double years,
      int claims,
      double cost,
      int lapses) {
    static Policy draw(Random random) {
      double age = 18 + random.nextInt(60);
      String zone = ZONES.get(random.nextInt(ZONES.size()));
      LocalDate day = LocalDate.ofEpochDay(19_000 + random.nextInt(700));
      double mean =
          Math.exp(
              Math.abs(age - 45) / 30
                  + (zone.equals("north") ? 0.4 : 0)
                  + (day.getDayOfWeek().getValue() == 7 ? 1 : 0)
                  - 0.5);
      int trials = 1 + random.nextInt(4);
      return new Policy(
          age,
          random.nextInt(10) == 0 ? Double.NaN : random.nextGaussian(),
          zone,
          day,
          trials,
          0.5 + random.nextDouble(),
          (int) random.doubles(20).filter(u -> u < mean / 20).count(),
          mean * (0.2 + 1.6 * random.nextDouble()),
          (int) random.doubles(trials).filter(u -> u < mean / (1 + mean)).count());
    }

    double label(String name) {
      return name.equals("claims") ? claims : name.equals("cost") ? cost : (double) lapses / trials;
    }

    /** A twin repeats the age, and the band "none" has no claims. */
    String line() {
      return StringUtils.joinWith(
          ",",
          age,
          Double.isNaN(size) ? "" : size,
          zone,
          Double.isNaN(size) ? "" : day,
          trials,
          years,
          claims,
          cost,
          label("share"),
          2 * age + 1,
          claims == 0 && age < 25 ? "none" : trials > 2 ? "high" : "low",
          claims > 0 ? 1 : 0,
          age + 1e-5 * cost);
    }
  }

  /** A row of coefficients.csv. */
  private record Cells(
      double value, double error, double pValue, double low, double high, double relativity) {}

  private Workspace space;
  private List<Policy> policies;

  @BeforeEach
  void writePolicies(@TempDir Path folder) {
    space = new Workspace(folder);
    Random random = new Random(7);
    policies = IntStream.range(0, 1500).mapToObj(i -> Policy.draw(random)).toList();
    space.write(
        "policies.csv",
        policies.stream()
            .map(Policy::line)
            .collect(
                Collectors.joining(
                    "\n",
                    "age,size,zone,day,trials,years,claims,cost,share,twin,band,any,near\n",
                    "\n")));
  }

  /** By "feature", "feature:level" or "feature:from". */
  private Map<String, Cells> table(Outcome solved) {
    Map<String, Cells> table = new LinkedHashMap<>();
    for (String line :
        space.read(solved.folder().resolve("coefficients.csv")).lines().skip(1).toList()) {
      String[] cells = line.split(",", -1);
      double[] numbers =
          IntStream.range(4, 10)
              .mapToDouble(
                  k ->
                      k >= cells.length || cells[k].isEmpty()
                          ? Double.NaN
                          : Double.parseDouble(cells[k]))
              .toArray();
      table.put(
          StringUtils.removeEnd(cells[0] + ":" + cells[1] + cells[2], ":"),
          new Cells(numbers[0], numbers[1], numbers[2], numbers[3], numbers[4], numbers[5]));
    }
    return table;
  }

  private Cells row(Outcome solved, String name) {
    return Objects.requireNonNull(table(solved).get(name), name);
  }

  private static double is(boolean condition) {
    return condition ? 1 : 0;
  }

  /** The columns of the usual job, against the zone south. */
  private static Map<String, ToDoubleFunction<Policy>> design() {
    Map<String, ToDoubleFunction<Policy>> columns = new LinkedHashMap<>();
    columns.put(INTERCEPT, p -> 1);
    columns.put("age", Policy::age);
    columns.put("zone:'=east", p -> is(p.zone().equals("=east")));
    columns.put("zone:north", p -> is(p.zone().equals("north")));
    columns.put("zone is empty:yes", p -> is(p.zone().isEmpty()));
    return columns;
  }

  private static double[] cells(Map<String, ToDoubleFunction<Policy>> design, Policy policy) {
    return design.values().stream().mapToDouble(column -> column.applyAsDouble(policy)).toArray();
  }

  /** Without a penalty or an offset, and with the trials as plain weights. */
  private PlainGlm poisson(Map<String, ToDoubleFunction<Policy>> design) {
    return unpenalised(
        "poisson",
        policies.stream()
            .map(p -> new PlainGlm.Observation(cells(design, p), p.claims(), 0, p.trials(), 1))
            .toList());
  }

  private static PlainGlm unpenalised(String loss, List<PlainGlm.Observation> rows) {
    int size = rows.get(0).x().length;
    return new PlainGlm(loss, rows, MatrixUtils.createRealMatrix(size, size));
  }

  private void assertMatches(Outcome solved, Iterable<String> names, PlainGlm plain) {
    int j = 0;
    for (String name : names) {
      RealVector axis = new ArrayRealVector(plain.coefficients.getDimension());
      axis.setEntry(j++, 1);
      assertMatches(solved, name, plain, axis);
    }
  }

  private void assertMatches(Outcome solved, String name, PlainGlm plain, RealVector combination) {
    boolean isRobust = solved.result().at("/standardErrors/kind").asText().equals("robust");
    RealMatrix covariance = isRobust ? plain.robustCovariance : plain.modelCovariance;
    double error = Math.sqrt(covariance.operate(combination).dotProduct(combination));
    double value = plain.coefficients.dotProduct(combination);
    Cells row = row(solved, name);
    assertEquals(value, row.value(), 2e-4 * error, name);
    assertEquals(error, row.error(), 1e-5 * error, name);
    assertEquals(value - 1.959964 * error, row.low(), 1e-3 * error, name);
    assertEquals(value + 1.959964 * error, row.high(), 1e-3 * error, name);
    assertEquals(
        2 * new NormalDistribution().cumulativeProbability(-Math.abs(value / error)),
        row.pValue(),
        1e-3,
        name);
  }

  private void assertVerifies(Outcome solved) {
    Outcome checked = space.verify(solved);
    assertEquals(0, checked.code(), checked.out() + checked.err());
  }

  private static void assertWarns(Outcome solved, String phrase) {
    String warnings = solved.result().get("warnings").toString();
    assertTrue(warnings.contains(phrase), warnings);
  }

  @ParameterizedTest
  @CsvSource({
    "squared,cost",
    "poisson,claims",
    "gamma,cost",
    "tweedie,claims",
    "negative-binomial,claims",
    "logistic,share"
  })
  void everyLossMatchesThePlainFormulas(String loss, String label) {
    for (boolean counts : List.of(false, true)) {
      List<PlainGlm.Observation> rows = new ArrayList<>();
      for (Policy p : policies) {
        double[] x = cells(design(), p);
        double offset = Math.log(p.years());
        if (counts && label.equals("share")) {
          rows.add(new PlainGlm.Observation(x, 1, offset, 1, p.lapses()));
          rows.add(new PlainGlm.Observation(x, 0, offset, 1, p.trials() - p.lapses()));
        } else {
          rows.add(
              new PlainGlm.Observation(
                  x, p.label(label), offset, counts ? 1 : p.trials(), counts ? p.trials() : 1));
        }
      }
      PlainGlm plain = unpenalised(loss, rows);
      for (String kind : List.of("model", "robust")) {
        Outcome solved =
            space
                .solve(
                    JOB,
                    "loss=" + loss,
                    "label=" + label,
                    "exposure=years",
                    "weight-is-count=" + counts,
                    "standard-errors=" + kind)
                .optimal();
        assertMatches(solved, design().keySet(), plain);
        Cells north = row(solved, "zone:north");
        assertEquals(
            loss.equals("squared") ? Double.NaN : Math.exp(north.value()), north.relativity());
        assertEquals(0, row(solved, "zone:south").value());
        assertEquals(Double.NaN, row(solved, "zone:south").error());
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"standardize=false", "intercept=none", "data.missing=term"})
  void otherCoordinatesGiveTheSameTable(String setting) {
    Map<String, ToDoubleFunction<Policy>> design = design();
    if (setting.equals("intercept=none")) {
      // The intercept's line is the base level's own coefficient, which the empty cells lack.
      design.put(INTERCEPT, p -> is(!p.zone().isEmpty()));
      design.remove("zone is empty:yes");
    }
    assertMatches(space.solve(JOB, setting).optimal(), design.keySet(), poisson(design));
  }

  @Test
  void aLooseFitTakesItsLastStepOnTheExecutorsInTwoPasses() {
    String job =
        JOB + "l2 = 1e-2, solver { placement = executors, tolerance = 1e-2 }, data.partitions = 3";
    // The answer under another ridge is already within that tolerance.
    String start = "solver.warm-start=" + space.solve(JOB, "l2=1.1e-2").folder();
    Outcome plain = space.solve(job, start, "standard-errors=null").optimal();
    Outcome solved = space.solve(job, start, "standard-errors=robust").optimal();
    assertFalse(Files.exists(plain.folder().resolve("coefficients.csv")));
    assertEquals(plain.passes() + 2, solved.passes());
    assertEquals(plain.result().get("rounds").asInt() + 2, solved.result().get("rounds").asInt());
    assertEquals(2, solved.result().at("/standardErrors/passes").asInt());
    assertTrue(solved.objective() < plain.objective());
    assertEquals(solved.model().get("age"), row(solved, "age").value());
    Outcome exact =
        space
            .solve(
                job, "standard-errors=robust", "solver.placement=driver", "solver.tolerance=1e-11")
            .optimal();
    for (String name : design().keySet()) {
      double error = row(exact, name).error();
      assertEquals(row(exact, name).value(), row(solved, name).value(), 1e-3 * error, name);
      assertEquals(error, row(solved, name).error(), 1e-5 * error, name);
    }
    assertVerifies(solved);
  }

  @Test
  void curvesEmptyCellsNamedBasesAndSelectedRowsMatch() {
    double meanSize =
        weightedMean(p -> Double.isNaN(p.size()) ? 0 : p.size())
            / weightedMean(p -> is(!Double.isNaN(p.size())));
    Map<String, ToDoubleFunction<Policy>> design = design();
    design.keySet().removeAll(List.of("age", "zone:north"));
    design.put("zone:south", p -> is(p.zone().equals("south")));
    design.put("age:20.0", p -> Math.max(20, Math.min(45, p.age())));
    design.put("age:45.0", p -> Math.max(45, Math.min(70, p.age())));
    design.put("size", p -> Double.isNaN(p.size()) ? meanSize : p.size());
    design.put("size is empty:yes", p -> is(Double.isNaN(p.size())));
    Outcome solved =
        space
            .solve(
                JOB
                    + """
            features = [age, size, zone], data.missing = term, base { ZONE = north }
            splines = [{ feature = age, knots = [20, 45, 70] }], objective.where = "years > 0.7"
            """)
            .optimal();
    policies = policies.stream().filter(p -> p.years() > 0.7).toList();
    assertMatches(solved, design.keySet(), poisson(design));
    assertVerifies(solved);
  }

  private double weightedMean(ToDoubleFunction<Policy> column) {
    return policies.stream().mapToDouble(p -> p.trials() * column.applyAsDouble(p)).sum()
        / policies.stream().mapToDouble(Policy::trials).sum();
  }

  @Test
  void sparseColumnsMatch() {
    Function<Policy, String> line =
        p ->
            p.claims()
                + (p.age() > 50 ? " 3:" + p.age() : "")
                + (p.trials() == 1 ? " 900:" + p.years() : "");
    space.write("rows.libsvm", policies.stream().map(line).collect(Collectors.joining("\n")));
    Outcome solved =
        space
            .solve(
                JOB,
                "data.path=" + space.root().resolve("rows.libsvm"),
                "label=label",
                "weight=null",
                "features=null",
                "standard-errors=robust")
            .optimal();
    List<PlainGlm.Observation> rows =
        policies.stream()
            .map(
                p ->
                    new PlainGlm.Observation(
                        new double[] {
                          1, is(p.age() > 50) * p.age(), is(p.trials() == 1) * p.years()
                        },
                        p.claims(),
                        0,
                        1,
                        1))
            .toList();
    assertMatches(solved, List.of(INTERCEPT, "3", "900"), unpenalised("poisson", rows));
  }

  @ParameterizedTest
  @CsvSource({
    "logistic,share,penalized,robust",
    "logistic,share,free,model",
    "gamma,cost,free,model"
  })
  void aRidgeIsAPrior(String loss, String label, String intercept, String kind) {
    double l2 = 0.05;
    double centre = weightedMean(Policy::age);
    double deviation = Math.sqrt(weightedMean(p -> Math.pow(p.age() - centre, 2)));
    Map<String, ToDoubleFunction<Policy>> design = design();
    design.put("age", p -> (p.age() - centre) / deviation);
    design.remove("zone is empty:yes");
    design.put("zone:south", p -> is(p.zone().equals("south")));
    double[] ridge = new double[design.size()];
    Arrays.fill(
        ridge,
        intercept.equals("free") ? 1 : 0,
        ridge.length,
        l2 * policies.stream().mapToDouble(Policy::trials).sum());
    PlainGlm plain =
        new PlainGlm(
            loss,
            policies.stream()
                .map(
                    p ->
                        new PlainGlm.Observation(
                            cells(design, p), p.label(label), 0, p.trials(), 1))
                .toList(),
            MatrixUtils.createRealDiagonalMatrix(ridge));
    Outcome solved =
        space
            .solve(
                JOB,
                "loss=" + loss,
                "label=" + label,
                "l2=" + l2,
                "intercept=" + intercept,
                "standard-errors=" + kind)
            .optimal();
    Map.of(
            INTERCEPT,
            new double[] {1, -centre / deviation, 0, 0, 1},
            "age",
            new double[] {0, 1 / deviation, 0, 0, 0},
            "zone:north",
            new double[] {0, 0, 0, 1, -1},
            "zone is empty:yes",
            new double[] {0, 0, 0, 0, -1})
        .forEach(
            (name, factors) -> assertMatches(solved, name, plain, new ArrayRealVector(factors)));
    assertTrue(solved.result().at("/standardErrors/notes").toString().contains("prior belief"));
  }

  @Test
  void aliasedColumnsHaveNoneAndLeaveTheOthersRight() {
    Outcome solved = space.solve(JOB, "features=[age, twin, zone]").optimal();
    assertWarns(solved, "no standard error for '(intercept)', 'age', 'twin': each is constant, or");
    assertEquals(Double.NaN, row(solved, "twin").pValue());
    assertMatches(
        solved, "zone:north", poisson(design()), new ArrayRealVector(new double[] {0, 0, 0, 1, 0}));
    assertVerifies(solved);
  }

  @Test
  void aLevelWithNoEventsHasNoneAndLeavesTheOthersRight() {
    Outcome solved =
        space
            .solve(JOB, "features=[age, band]", "base.band=low", "standard-errors=robust")
            .optimal();
    assertWarns(solved, "no standard error for 'band = none': the fit has not settled");
    policies = policies.stream().filter(p -> p.claims() > 0 || p.age() >= 25).toList();
    Map<String, ToDoubleFunction<Policy>> design = design();
    design.keySet().retainAll(List.of(INTERCEPT, "age"));
    design.put("band:high", p -> is(p.trials() > 2));
    assertMatches(solved, design.keySet(), poisson(design));
    assertVerifies(solved);
  }

  @Test
  void chosenTermsAreCalledOptimisticAndKeepTheirDifferences() {
    Outcome solved =
        space
            .solve(
                JOB,
                "loss=gamma",
                "label=cost",
                "terms=auto",
                "l2=null",
                "features=[day, zone, age]",
                "interactions=[[zone, age]]")
            .optimal();
    assertWarns(solved, "optimistic");
    Map<String, Cells> table = table(solved);
    Cells sunday = row(solved, "weekday of day:7");
    Cells monday = row(solved, "weekday of day:1");
    Map<String, Double> model = solved.model();
    assertEquals(
        model.getOrDefault("weekday of day=7", Double.NaN)
            - model.getOrDefault("weekday of day=1", Double.NaN),
        sunday.value() - monday.value(),
        1e-12);
    assertTrue(
        table.values().stream().allMatch(row -> row.error() > 0 || row.value() == 0),
        table.toString());
    assertVerifies(solved);
  }

  @Test
  void anEmptyDateKeepsItsScore() {
    Outcome solved =
        space.solve(JOB, "terms=auto", "l2=null", "features=[day]", "interactions=[]").optimal();
    Map<String, Double> model = solved.model();
    assertNotEquals(model.get(""), row(solved, INTERCEPT).value());
    assertEquals(
        model.getOrDefault("", Double.NaN) + model.getOrDefault("day is empty=yes", 0.0),
        row(solved, INTERCEPT).value() + row(solved, "day is empty:yes").value(),
        1e-12);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "l1 = 1e-3, l2 = 1e-4 | l1 chooses features | true",
        "loss = huber | not that of a generalised linear model | true",
        "objective { type = worst-group, by = [band] }, l2 = 1e-4 | a robust objective | true",
        "loss = logistic, label = any, l2 = 1e-4, objective { type = cost, false-positive = 1, false-negative = 2 } | under rates or costs | true",
        "constraints = [{ type = coefficient, feature = age, at-least = 0.05 }] | binds | false",
        "l2 = 1e-4, constraints = [{ type = score-gap, by = [zone], at-most = 0.05 }] | binds | false",
        "solver.max-passes = 1 | ended 'limit' | false",
        "loss = logistic, label = any, features = [claims] | separable | false",
        "features = [age, near] | too small to measure | false",
        "l2 = 1e-2, features = [cost], categorical = [cost] | too many | false"
      })
  void whereTheyDoNotApplyTheFitIsKeptAndTheReasonGiven(
      String keys, String reason, boolean isKnownFromJob) {
    Outcome solved = space.solve(JOB + keys);
    assertWarns(solved, reason);
    assertEquals(
        isKnownFromJob,
        StringUtils.substringBefore(solved.err(), "guessed")
            .contains("there will be no standard errors"),
        solved.err());
    assertFalse(solved.result().at("/standardErrors/apply").asBoolean(true));
    assertTrue(
        table(solved).values().stream()
            .allMatch(row -> Double.isNaN(row.error()) && Double.isFinite(row.value())));
    assertFalse(
        space
            .read(solved.folder().resolve("report.html"))
            .contains("<th class=\"number\">95% interval"));
  }

  @Test
  void softmaxGetsNoTable() {
    Outcome solved = space.solve(JOB, "loss=softmax", "label=band", "l2=1e-2").optimal();
    assertWarns(solved, "a score for each class");
    assertFalse(Files.exists(solved.folder().resolve("coefficients.csv")));
    assertVerifies(solved);
  }

  @Test
  void constraintsWithRoomToSpareChangeNothing() {
    Outcome solved =
        space
            .solve(
                JOB
                    + "constraints = [{ type = coefficient, feature = age, at-most = 1 }, { type = score-gap, by = [band], at-most = 5 }]")
            .optimal();
    assertMatches(solved, design().keySet(), poisson(design()));
    assertWarns(solved, "probably too small");
    assertVerifies(solved);
  }

  @Test
  void aWrongKeyIsRefused() {
    space
        .solve(JOB, "standard-errors=hc3")
        .refused("standard-errors must be one of [model, robust]");
    space.solve(JOB, "base.zone=nort").refused("no training row has the level 'nort'", "'north'");
    space.solve(JOB, "base.age=18").refused("list it in categorical");
    space.solve(JOB, "base=north").refused("base must be an object");
  }

  @Test
  void verifyFindsAChangedCell() {
    Outcome solved = space.solve(JOB).optimal();
    String file = space.root().relativize(solved.folder().resolve("coefficients.csv")).toString();
    String right = space.read(Path.of(file));
    Cells north = row(solved, "zone:north");
    for (double cell :
        new double[] {north.value(), north.error(), north.pValue(), north.relativity()}) {
      space.write(file, right.replace("," + cell, "," + 1.001 * cell));
      Outcome checked = space.verify(solved);
      assertNotEquals(0, checked.code());
      assertTrue((checked.out() + checked.err()).contains("is for 'zone = north'"), checked.out());
    }
  }

  @Test
  void aPathWarnsOnlyOfItsOwnValue() {
    Path output = space.root().resolve("path");
    space
        .run(
            output,
            "path",
            space.write("job.conf", JOB + "l2 = 1e-4"),
            "--vary",
            "l1=0.01,0",
            "--output",
            output)
        .optimal();
    for (String line : space.read(output.resolve("path.csv")).lines().skip(1).toList()) {
      String[] cells = line.split(",", -1);
      Outcome point = new Outcome(0, "", "", output.resolve(cells[2]));
      JsonNode result = point.result();
      boolean applies = cells[0].equals("0");
      assertEquals(applies, row(point, "age").error() > 0);
      assertEquals(applies, !result.get("warnings").toString().contains("no standard errors"));
    }
  }

  @Test
  void theReportHasRelativitiesEitherWayAndBandsWithStandardErrors() {
    String job = JOB + "splines = [{ feature = age, knots = [20, 45, 70] }]";
    Outcome solved = space.solve(job).optimal();
    Cells north = row(solved, "zone:north");
    String relativity = String.format(Locale.ROOT, ">%.3f<", north.relativity());
    String interval =
        String.format(Locale.ROOT, ">%.3f to %.3f<", Math.exp(north.low()), Math.exp(north.high()));
    String with = space.read(solved.folder().resolve("report.html"));
    String without =
        space.read(space.solve(job, "standard-errors=null").folder().resolve("report.html"));
    assertTrue(
        with.contains(relativity) && with.contains(interval) && without.contains(relativity));
    assertFalse(without.contains(interval) || without.contains("class=\"band\""));

    Map<String, ToDoubleFunction<Policy>> design = design();
    design.put("age", p -> Math.max(20, Math.min(45, p.age())));
    design.put("older", p -> Math.max(45, Math.min(70, p.age())));
    double[] means = design.values().stream().mapToDouble(this::weightedMean).toArray();
    RealVector atTwenty =
        new ArrayRealVector(new double[] {0, 20 - means[1], 0, 0, 0, 45 - means[5]});
    double error =
        Math.sqrt(poisson(design).modelCovariance.operate(atTwenty).dotProduct(atTwenty));
    // The grid's lines and their labels give the picture's scale.
    String curves = StringUtils.substringAfter(with, "<h2>Curves</h2>");
    String figure = StringUtils.substringBetween(curves, "<figcaption>age<", "</figure>");
    String[] lines = StringUtils.substringsBetween(figure, "class=\"grid\" d=\"M48 ", "H");
    String[] labels = StringUtils.substringsBetween(figure, "text-anchor=\"end\">", "<");
    double scale =
        (Double.parseDouble(lines[0]) - Double.parseDouble(lines[1]))
            / (Double.parseDouble(labels[1]) - Double.parseDouble(labels[0]));
    String[] band =
        StringUtils.substringBetween(figure, "class=\"band\" points=\"", "\"").split("[ ,]", -1);
    assertEquals(
        2 * 1.96 * error * scale,
        Double.parseDouble(band[1]) - Double.parseDouble(band[band.length - 1]),
        0.2);
  }
}
