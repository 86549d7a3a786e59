package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.ml.IpdsClassificationModel;
import io.ipds.ml.IpdsClassifier;
import io.ipds.testing.Applicants;
import io.ipds.testing.Applicants.Applicant;
import io.ipds.testing.Claims;
import io.ipds.testing.PlainTable;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Objectives of type rate and cost. Each is counted again here, from model.json. */
class AimsTest {
  private static final String JOB =
      "problem = learning\ndata.path = t.csv\nloss = logistic\nintercept = free\nfeatures = [x, z, job]\n";
  private static final String MOST_RECALL =
      "objective { type = rate, maximize = recall }\nconstraints = [{ type = rate, rate = precision, at-least = 0.8 }]\n";
  private static final String COSTS =
      "objective { type = cost, false-positive = 2, false-negative = balance }\n";

  private Workspace work;
  private List<Applicant> rows = List.of();

  @BeforeEach
  void write(@TempDir Path folder) {
    work = new Workspace(folder);
    table(1500);
  }

  private void table(int count) {
    rows = Applicants.draw(1, count, i -> i % 2, -3);
    work.write(
        "t.csv",
        new PlainTable(count)
            .with("group", i -> rows.get(i).group())
            .with("x", i -> rows.get(i).x())
            .with("z", i -> rows.get(i).z())
            .with("job", i -> rows.get(i).job())
            .with("weight", i -> rows.get(i).weight())
            .with("balance", i -> balance(rows.get(i)))
            .with("label", i -> rows.get(i).label() ? 1 : 0)
            .csv());
  }

  /**
   * It is high where a positive row is unlikely, so the best rule is no threshold on the plain fit.
   */
  private static double balance(Applicant row) {
    return 2 * Math.exp(-1.5 * row.z());
  }

  private static double trueScore(Applicant row) {
    return 1.5 * row.x() + row.z() + 0.5 * (row.job().charAt(1) - '0') - 3;
  }

  private Workspace.Outcome feasible(String keys, String... extras) {
    Workspace.Outcome outcome = work.solve(JOB + keys, extras).optimal();
    assertEquals("feasible", outcome.result().get("status").asText());
    assertTrue(outcome.result().get("lowerBound").isNull());
    work.verify(outcome).optimal();
    return outcome;
  }

  private static Predicate<Applicant> selected(Workspace.Outcome outcome) {
    Map<String, Double> model = outcome.model();
    return row -> row.score(model) > 0;
  }

  private double share(Predicate<Applicant> over, Predicate<Applicant> counted) {
    return (double) rows.stream().filter(over.and(counted)).count()
        / rows.stream().filter(over).count();
  }

  private static double meanCost(
      List<Applicant> some, Predicate<Applicant> selected, ToDoubleFunction<Applicant> weight) {
    return some.stream()
            .filter(row -> selected.test(row) != row.label())
            .mapToDouble(row -> weight.applyAsDouble(row) * (row.label() ? balance(row) : 2))
            .sum()
        / some.stream().mapToDouble(weight).sum();
  }

  private String report(Workspace.Outcome outcome) {
    return work.read(outcome.folder().resolve("report.html"));
  }

  @Test
  void theMostRecallAtAPrecisionIsCountedAndReadsAsAMaximum() {
    Workspace.Outcome outcome = feasible(MOST_RECALL);
    assertEquals(share(Applicant::label, selected(outcome)), outcome.objective(), 1e-15);
    assertTrue(share(selected(outcome), Applicant::label) >= 0.8);
    double ofTrueScore =
        rows.stream()
            .<Predicate<Applicant>>map(edge -> row -> trueScore(row) >= trueScore(edge))
            .filter(rule -> share(rule, Applicant::label) >= 0.8)
            .mapToDouble(rule -> share(Applicant::label, rule))
            .max()
            .orElseThrow();
    assertTrue(outcome.objective() >= ofTrueScore - 0.01, outcome.out() + ofTrueScore);
    assertEquals(
        share(Applicant::label, selected(work.solve(JOB))),
        outcome.result().get("unconstrainedObjective").asDouble(),
        0.005);
    assertEquals(4, outcome.result().get("formatVersion").asInt());
    assertTrue(outcome.out().contains("Its recall is 0."), outcome.out());
    assertTrue(report(outcome).contains("for the highest recall"));
    List<Row> trace = Claims.read(outcome.folder().resolve("trace.csv")).collectAsList();
    assertEquals(outcome.objective(), trace.get(trace.size() - 1).<Double>getAs("objective"), 1e-9);
    assertTrue(
        feasible(MOST_RECALL, "solver.warm-start=" + outcome.folder()).objective()
            >= outcome.objective());
  }

  @ParameterizedTest
  @CsvSource({"1500, driver", "1500, executors", "15000, driver"})
  void aCostColumnIsCountedAndSteersTheSearch(int count, String placement) {
    table(count);
    Workspace.Outcome outcome = feasible(COSTS, "weight=weight", "solver.placement=" + placement);
    assertEquals(meanCost(rows, selected(outcome), Applicant::weight), outcome.objective(), 1e-12);
    double ofBayesRule =
        meanCost(rows, row -> trueScore(row) > Math.log(2 / balance(row)), Applicant::weight);
    assertTrue(outcome.objective() <= 1.02 * ofBayesRule, outcome.out() + ofBayesRule);
    Workspace.Outcome plain = work.solve(JOB, "weight=weight");
    assertEquals(
        meanCost(rows, selected(plain), Applicant::weight),
        outcome.result().get("unconstrainedObjective").asDouble(),
        0.02 * outcome.objective());
    assertEquals(
        1 - plain.result().at("/groups/0/accuracy").asDouble(),
        outcome.result().get("unconstrainedError").asDouble(),
        0.003);
    assertFalse(work.read(outcome.folder().resolve("model.json")).contains("balance"));
  }

  @Test
  void costsCombineWithWhereConstraintsAndValidation() {
    Workspace.Outcome outcome =
        feasible(
            COSTS
                + "objective.where = \"x > 0\"\nvalidation.path = t.csv\nconstraints = [{ type = rate-gap, rate = selection, by = [group], at-most = 0.05 }]");
    double cost =
        meanCost(rows.stream().filter(row -> row.x() > 0).toList(), selected(outcome), row -> 1);
    assertEquals(cost, outcome.objective(), 1e-12);
    assertEquals(cost, outcome.result().at("/validation/objective").asDouble(), 1e-12);
    assertEquals(
        share(row -> row.group().equals("g0"), selected(outcome)),
        share(row -> row.group().equals("g1"), selected(outcome)),
        0.05);
  }

  @ParameterizedTest
  @CsvSource({
    "minimize = error, errorRate",
    "minimize = selection, selectionRate",
    "minimize = false-positive, falsePositiveRate",
    "maximize = precision, precision"
  })
  void eachRateCanBeTheAim(String aim, String field) {
    Workspace.Outcome outcome =
        feasible(
            "objective { type = rate, "
                + aim
                + " }\nconstraints = [{ type = rate, rate = recall, at-least = 0.7 }]");
    Predicate<Applicant> selected = selected(outcome);
    double counted =
        switch (field) {
          case "errorRate" -> share(row -> true, row -> selected.test(row) != row.label());
          case "selectionRate" -> share(row -> true, selected);
          case "falsePositiveRate" -> share(row -> !row.label(), selected);
          default -> 1 - share(selected, Applicant::label);
        };
    assertEquals(field.equals("precision") ? 1 - counted : counted, outcome.objective(), 1e-15);
    assertTrue(counted < 0.35, outcome.out());
  }

  @Test
  void anAimHoldsItsRatesWithConfidence() {
    table(8000);
    Workspace.Outcome outcome =
        feasible(
            COSTS
                + "confidence = 0.9\nconstraints = [{ type = rate, rate = recall, at-least = 0.8 }]");
    assertEquals(meanCost(rows, selected(outcome), row -> 1), outcome.objective(), 1e-12);
    assertTrue(share(Applicant::label, selected(outcome)) > 0.8);
  }

  @Test
  void aCostColumnThatIsAFeatureByDefaultDrawsAWarning() {
    Workspace.Outcome outcome =
        work.solve(JOB.replace("features = [x, z, job]", "") + COSTS).optimal();
    assertTrue(outcome.err().contains("'balance' is a cost and a feature too"), outcome.err());
    assertTrue(outcome.model().containsKey("balance"));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      objective { type = rate, maximize = recall } | selects everyone | rate = false-positive, at-most
      objective { type = rate, maximize = precision } | selects almost no one | rate = recall, at-least
      objective { type = cost, false-positive = 1, false-negative = 0 } | no one | Check the costs
      constraints = [{ type = rate, rate = selection, at-most = 0.01 }] | selects almost no one | type = cost
      constraints = [{ type = rate, rate = selection, at-least = 0.99 }] | selects almost everyone | minimize = false-positive
      l2 = 0.7, intercept = penalized, features = [job] | no one | maximize = recall
      """)
  void anExtremeSelectionPointsToWhatIsMissing(String keys, String who, String advice) {
    String said = work.solve(JOB + keys).optimal().err();
    assertTrue(said.contains(who) && said.contains(advice), said);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      objective { type = rate } | needs maximize or minimize
      objective { type = rate, maximize = recall, minimize = error } | both maximize and minimize
      objective { type = rate, maximize = auc } | objective.maximize must be one of
      objective { maximize = recall } | or use type = rate
      objective { type = rate, maximize = recall, by = [group] } | objective.by does not apply
      objective { type = rate, maximize = recall }, loss = squared | is for regression
      objective { type = cost, false-positive = 1, false-negative = 1 }, loss = softmax | needs one score
      objective { type = cost, false-positive = 1 } | objective.false-negative is missing
      objective { type = cost, false-positive = -1, false-negative = 1 } | objective.false-positive must be a cost
      objective { type = cost, false-positive = 0, false-negative = 0 } | both 0
      objective { type = cost, false-positive = 1, false-negative = balanse } | objective.false-negative
      objective { type = cost, false-positive = 0, false-negative = 1, where = "label = 0" } | costs anything
      objective { type = rate, maximize = recall, where = "label = 0" } | needs positive rows
      weight-is-count = true | name their column with weight
      """)
  void aJobThatMakesNoSenseIsRefused(String keys, String phrase) {
    work.solve(JOB + keys).refused(phrase);
  }

  @ParameterizedTest
  @CsvSource({"-3, cannot be the cost", "'', the cell is empty", "lots, 'lots'"})
  void aCellThatIsNoCostIsRefusedWithItsRow(String cell, String phrase) {
    work.write(
        "t.csv", "x,z,job,balance,label\n1,2,a,5,1\n2,1,b,4,0\n0,1,b," + cell + ",1\n3,3,a,1,0\n");
    work.solve(JOB + COSTS).refused("column 'balance'", "line 4", phrase);
  }

  @Test
  void verifyCountsTheObjectiveAgain() {
    Workspace.Outcome outcome = feasible(COSTS);
    work.write(
        outcome.folder().resolve("result.json").toString(),
        ((ObjectNode) outcome.result()).put("objective", 0.99 * outcome.objective()).toString());
    assertEquals(1, work.verify(outcome).code());
  }

  @Test
  void sparkMlTakesCostsAndCounts() {
    IpdsClassifier classifier =
        new IpdsClassifier()
            .setInputCols("x", "z", "job")
            .setFreeIntercept(true)
            .setObjective("type = cost, false-positive = 2, false-negative = balance");
    var table = Claims.read(work.root().resolve("t.csv"));
    IpdsClassificationModel model = classifier.fit(table);
    double cost =
        model
            .transform(table)
            .selectExpr("avg(if(prediction = label, 0, if(label = 1, balance, 2)))")
            .first()
            .getDouble(0);
    assertEquals(cost, model.summary().objective(), 1e-12);
    assertThrows(
        IllegalArgumentException.class, () -> classifier.setWeightIsCount(true).fit(table));
  }
}
