package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.testing.Applicants;
import io.ipds.testing.Applicants.Applicant;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.IntUnaryOperator;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Rate constraints through the command. Every rate is counted again here, from model.json. */
class RatesTest {
  private static final String PARITY =
      "{type = rate-gap, rate = selection, by = [group], at-most = 0.02}";
  private static final String RECALL = "{type = rate, rate = recall, at-least = 0.9}";

  private Workspace work;
  private List<Applicant> rows = List.of();
  private boolean weighted;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  private void table(int count, IntUnaryOperator groupOf, double intercept) {
    rows = Applicants.draw(1, count, groupOf, intercept);
    work.write("t.csv", Applicants.csv(rows));
  }

  private void twoGroups() {
    table(4000, i -> i % 3 % 2, -2);
  }

  private Workspace.Outcome solve(String constraints, String... extras) {
    return work.solve(Applicants.JOB + "constraints = [" + constraints + "]", extras);
  }

  private Workspace.Outcome feasible(Workspace.Outcome outcome) {
    assertEquals(0, outcome.code(), outcome.out() + outcome.err());
    assertEquals("feasible", outcome.result().get("status").asText());
    assertTrue(outcome.result().get("lowerBound").isNull());
    Workspace.Outcome verdict = work.verify(outcome);
    assertEquals(0, verdict.code(), verdict.out() + verdict.err());
    return outcome;
  }

  private double share(
      List<Applicant> some, Predicate<Applicant> over, Predicate<Applicant> counted) {
    ToDoubleFunction<Applicant> weight = row -> weighted ? row.weight() : 1;
    return some.stream().filter(over.and(counted)).mapToDouble(weight).sum()
        / some.stream().filter(over).mapToDouble(weight).sum();
  }

  private static Predicate<Applicant> selected(Workspace.Outcome outcome) {
    Map<String, Double> model = outcome.model();
    return row -> row.score(model) > 0;
  }

  private DoubleSummaryStatistics byGroup(Predicate<Applicant> over, Predicate<Applicant> counted) {
    return rows.stream().collect(Collectors.groupingBy(Applicant::group)).values().stream()
        .mapToDouble(group -> share(group, over, counted))
        .filter(Double::isFinite)
        .summaryStatistics();
  }

  private double gap(Predicate<Applicant> over, Workspace.Outcome outcome) {
    DoubleSummaryStatistics rates = byGroup(over, selected(outcome));
    return rates.getMax() - rates.getMin();
  }

  private double error(Predicate<Applicant> selected) {
    return share(rows, row -> true, row -> selected.test(row) != row.label());
  }

  private void assertBeatsTheConstant(Workspace.Outcome outcome, double factor) {
    assertEquals(error(selected(outcome)), outcome.objective(), 1e-12);
    assertTrue(
        outcome.objective() < factor * Math.min(error(row -> true), error(row -> false)),
        outcome.out());
  }

  /**
   * The fewest errors of the true score with a threshold for each group, under equal selection
   * rates.
   */
  private double errorOfEqualShares() {
    Map<String, List<Applicant>> groups =
        rows.stream()
            .sorted(
                Comparator.comparingDouble(
                    row -> -(1.5 * row.x() + row.z() + 0.5 * (row.job().charAt(1) - '0'))))
            .collect(Collectors.groupingBy(Applicant::group));
    return IntStream.range(1, 100)
        .mapToDouble(
            percent -> {
              Set<Applicant> taken =
                  groups.values().stream()
                      .flatMap(group -> group.stream().limit(group.size() * percent / 100))
                      .collect(Collectors.toSet());
              return error(taken::contains);
            })
        .min()
        .orElseThrow();
  }

  @ParameterizedTest
  @ValueSource(strings = {"driver", "executors"})
  void parityCostsNoMoreErrorsThanTheTrueScoreDoes(String placement) {
    twoGroups();
    Workspace.Outcome outcome = feasible(solve(PARITY, "solver.placement=" + placement));
    assertTrue(gap(row -> true, outcome) <= 0.02);
    assertEquals(
        gap(row -> true, outcome), outcome.result().at("/constraints/0/value").asDouble(), 1e-12);
    assertTrue(outcome.objective() <= errorOfEqualShares());
    assertTrue(outcome.passes() <= 25, outcome.out());
    assertEquals(
        error(selected(work.solve(Applicants.JOB))),
        outcome.result().get("unconstrainedError").asDouble(),
        0.002);
    assertEquals(2, outcome.result().get("formatVersion").asInt());
  }

  @Test
  void aPriceIsWhatTighteningCosts() {
    table(30_000, i -> i % 2, -2);
    ToDoubleFunction<String> errorAt = bound -> solve(RECALL.replace("0.9", bound)).objective();
    double slope = (errorAt.applyAsDouble("0.93") - errorAt.applyAsDouble("0.87")) / 0.06;
    assertEquals(
        slope, solve(RECALL).result().at("/constraints/0/multiplier").asDouble(), 0.25 * slope);
  }

  @Test
  void weightsWhereSeveralRatesAndConvexConstraintsCombine() {
    twoGroups();
    weighted = true;
    Workspace.Outcome outcome =
        feasible(
            solve(
                "{type = rate-ratio, rate = selection, by = [group], at-least = 0.8}, {type = rate, rate = precision, where = \"z > 0\", at-least = 0.8},"
                    + "{type = rate-gap, rate = false-positive, by = [group], at-most = 0.1}, {type = loss, where = \"label = 1\", at-most = 0.7}, {type = coefficient, feature = z, at-most = 0.7}",
                "weight=weight",
                "l1=0.002"));
    DoubleSummaryStatistics selection = byGroup(row -> true, selected(outcome));
    assertTrue(selection.getMin() >= 0.8 * selection.getMax());
    assertTrue(share(rows, selected(outcome).and(row -> row.z() > 0), Applicant::label) >= 0.8);
    assertTrue(gap(row -> !row.label(), outcome) <= 0.1);
    Map<String, Double> model = outcome.model();
    assertTrue(
        rows.stream()
                .filter(Applicant::label)
                .mapToDouble(
                    row -> row.weight() * (Math.log1p(Math.exp(-row.score(model))) - 0.700001))
                .sum()
            <= 0);
    assertTrue(model.getOrDefault("z", 1.0) <= 0.7);
    assertBeatsTheConstant(outcome, 0.65);
  }

  /** The features that tell the groups apart can be dropped, so a model of z alone is a witness. */
  @ParameterizedTest
  @ValueSource(ints = {1500, 30_000})
  void equalizedOddsForARareClassDoesNotDriftToSelectingEveryone(int count) {
    table(count, i -> i % 4, -4.5);
    Workspace.Outcome outcome =
        feasible(
            solve(
                "{type = rate-gap, rate = recall, by = [group], at-most = 0.05}, {type = rate-gap, rate = false-positive, by = [group], at-most = 0.05}, {type = rate, rate = recall, at-least = 0.6}",
                "exclude=[group, weight]"));

    double[] positives =
        rows.stream().filter(Applicant::label).mapToDouble(Applicant::z).sorted().toArray();
    double threshold = positives[(int) (0.4 * positives.length)];
    assertTrue(outcome.objective() <= error(row -> row.z() >= threshold), outcome.out());
    assertTrue(outcome.passes() <= (count < 10_000 ? 150 : 60), outcome.out());
  }

  @Test
  void fiftyGroups() {
    table(15_000, i -> i % 50, -2);
    Workspace.Outcome outcome = feasible(solve(PARITY));
    assertTrue(gap(row -> true, outcome) <= 0.02 + 1e-15);
    assertTrue(outcome.objective() <= errorOfEqualShares() + 0.003);
  }

  @Test
  void aGroupOfThreeRowsSetsTheLevelForTheOthers() {
    table(4000, i -> i < 3 ? 3 : i % 2, -2);
    Workspace.Outcome outcome = feasible(solve(PARITY));
    assertTrue(gap(row -> true, outcome) <= 0.02 + 1e-15);
    assertBeatsTheConstant(outcome, 0.65);
  }

  @Test
  void oneLabelInAThousandIsPositive() {
    table(40_000, i -> i % 2, -11);
    assertEquals(0.001, error(row -> false), 0.0005);
    Workspace.Outcome outcome = feasible(solve(RECALL));
    assertTrue(share(rows, Applicant::label, selected(outcome)) >= 0.9);
    Map<String, Double> plain = work.solve(Applicants.JOB).model();
    double[] positives =
        rows.stream()
            .filter(Applicant::label)
            .mapToDouble(row -> row.score(plain))
            .sorted()
            .toArray();
    assertTrue(
        outcome.objective()
            <= 1.05 * error(row -> row.score(plain) >= positives[positives.length / 10]));
  }

  @Test
  void tiedScoresFromTextAloneComeNearTheBestOfAllTheirSelections() {
    twoGroups();
    Workspace.Outcome outcome =
        feasible(solve(PARITY.replace("0.02", "0.05"), "features=[group, job]"));
    assertTrue(gap(row -> true, outcome) <= 0.05);
    double best = 1;
    for (int cuts = 0; cuts < 49; cuts++) {
      int both = cuts;
      Predicate<Applicant> taken =
          row -> row.job().charAt(1) - '0' >= (row.group().equals("g0") ? both / 7 : both % 7);
      DoubleSummaryStatistics rates = byGroup(row -> true, taken);
      best = rates.getMax() - rates.getMin() <= 0.05 ? Math.min(best, error(taken)) : best;
    }
    assertTrue(outcome.objective() <= best + 0.01, outcome.out() + best);
  }

  @Test
  void wideSparseRowsMeetARecall() {
    Random random = new Random(2);
    work.write(
        "t.svm",
        IntStream.range(0, 3000)
            .mapToObj(
                i -> {
                  int common = 1 + random.nextInt(20);
                  return (random.nextInt(30) < common ? "1 " : "0 ")
                      + common
                      + ":1 "
                      + (21 + random.nextInt(3000))
                      + ":0.1\n";
                })
            .collect(Collectors.joining()));
    Workspace.Outcome outcome =
        feasible(
            work.solve(
                "problem = learning\ndata.path = t.svm\nloss = logistic\nstandardize = false\nconstraints = ["
                    + RECALL
                    + "]"));
    Path scored = work.root().resolve("scored.csv");
    work.run(
        scored,
        "predict",
        outcome.folder(),
        "--input",
        work.root().resolve("t.svm"),
        "--output",
        scored);
    List<String> positives =
        work.read(scored).lines().filter(line -> line.startsWith("1")).toList();
    assertEquals(
        0.91,
        positives.stream().filter(line -> line.endsWith(",1")).count() / (double) positives.size(),
        0.01 + 1e-12);
  }

  @Test
  void aBoundIsMetByExactlyItsShare() {
    work.write(
        "t.csv",
        "x,weight,label\n"
            + IntStream.range(0, 30)
                .mapToObj(i -> i + ",1," + (i == 0 || i > 20 ? 1 : 0) + "\n")
                .collect(Collectors.joining()));
    Workspace.Outcome outcome = feasible(solve(RECALL));
    assertEquals(0.9, outcome.result().at("/constraints/0/value").asDouble());
    assertEquals(1 / 30.0, outcome.objective(), 1e-15);
  }

  @Test
  void countingProvesAConflictAndNamesOnlyItsParts() {
    twoGroups();
    Workspace.Outcome outcome =
        solve(
            PARITY
                + ","
                + RECALL
                + ", {type = rate, rate = selection, by = [group], at-most = 0.2}");
    assertEquals(3, outcome.code(), outcome.out());
    assertEquals(
        List.of(
            "constraints[1]: recall rate (all rows) >= 0.9",
            "constraints[2]: selection rate (by group) <= 0.2"),
        Json.strings(outcome.result().at("/conflict/constraints")));
    assertEquals(0, work.verify(outcome).code());
  }

  @Test
  void ratesThatOnlyABetterModelCouldMeetStall() {
    twoGroups();
    Workspace.Outcome outcome =
        solve(RECALL + ", {type = rate, rate = precision, at-least = 0.95}");
    assertEquals("stalled", outcome.result().get("status").asText());
    assertTrue(outcome.out().contains("It misses constraints["), outcome.out());
    assertTrue(share(rows, Applicant::label, selected(outcome)) > 0.5);
    assertEquals(0, work.verify(outcome).code());
    work.write(
        outcome.folder() + "/result.json",
        work.read(outcome.folder().resolve("result.json")).replace("\"stalled\"", "\"feasible\""));
    assertTrue(work.verify(outcome).out().contains("feasible needs every constraint met"));
    assertNotEquals(0, work.verify(outcome).code());
  }

  @Test
  void selectingEveryoneOrNoOneIsSaidPlainly() {
    twoGroups();
    assertTrue(
        feasible(solve("{type = rate, rate = selection, at-least = 1}"))
            .out()
            .contains("selects everyone"));
    assertTrue(
        feasible(solve("{type = rate, rate = selection, at-most = 0}"))
            .out()
            .contains("selects no one"));
  }

  @Test
  void aGroupWithNoPositiveRowIsLeftOut() {
    rows =
        Applicants.draw(1, 2000, i -> i % 40 == 0 ? 2 : i % 2, -2).stream()
            .filter(row -> !row.group().equals("g2") || !row.label())
            .toList();
    work.write("t.csv", Applicants.csv(rows));
    Workspace.Outcome outcome =
        feasible(solve("{type = rate-gap, rate = recall, by = [group], at-most = 0.02}"));
    assertTrue(
        outcome.err().contains("left out: constraints[0]: recall rate (group = g2)"),
        outcome.err());
    assertTrue(gap(Applicant::label, outcome) <= 0.02);
  }

  @Test
  void aScoreThatRoundingCouldFlipIsNotFeasible() {
    Random random = new Random(4);
    work.write(
        "t.csv",
        "x,weight,label\n"
            + IntStream.range(0, 4000)
                .mapToObj(
                    i ->
                        (long) (1e15 + i % 1000)
                            + ",1,"
                            + (random.nextInt(1000) < i % 1000 ? 1 : 0)
                            + "\n")
                .collect(Collectors.joining()));
    Workspace.Outcome outcome =
        solve("{type = rate, rate = selection, at-least = 0.3, at-most = 0.4}");
    assertEquals(4, outcome.code(), outcome.out());
    assertTrue(outcome.out().contains("rounding could decide their class"), outcome.out());
  }

  @Test
  void probabilitiesAreCalibratedAndVerifyChecksThem() {
    table(20_000, i -> i % 2, -4);
    Workspace.Outcome outcome = feasible(solve(RECALL));
    Path scored = work.root().resolve("scored.csv");
    work.run(
        scored,
        "predict",
        outcome.folder(),
        "--input",
        work.root().resolve("t.csv"),
        "--output",
        scored);
    work.read(scored)
        .lines()
        .skip(1)
        .map(line -> line.split(",", -1))
        .collect(Collectors.groupingBy(cells -> (int) (4 * Double.parseDouble(cells[7]))))
        .values()
        .forEach(
            bin ->
                assertEquals(
                    0,
                    bin.stream()
                        .mapToDouble(
                            cells -> Double.parseDouble(cells[7]) - Double.parseDouble(cells[5]))
                        .average()
                        .orElseThrow(),
                    0.03));
    work.write(
        outcome.folder() + "/model.json",
        work.read(outcome.folder().resolve("model.json")).replace("\"slope\":", "\"slope\":1"));
    assertNotEquals(0, work.verify(outcome).code());
  }

  @Test
  void aWarmStartGoesOnFromItsPrices() {
    twoGroups();
    Workspace.Outcome cold = feasible(solve(RECALL + "," + PARITY));
    Workspace.Outcome warm =
        feasible(solve(RECALL + "," + PARITY, "solver.warm-start=" + cold.folder()));
    assertTrue(warm.objective() <= cold.objective());
    assertTrue(warm.result().get("iterations").asInt() < cold.result().get("iterations").asInt());
  }

  @Test
  void aLimitOnPassesIsKeptAndMayStillEndFeasible() {
    twoGroups();
    Workspace.Outcome outcome = feasible(solve(RECALL, "solver.max-passes=6"));
    assertTrue(outcome.passes() <= 6, outcome.out());
    assertTrue(share(rows, Applicant::label, selected(outcome)) >= 0.9);
  }

  @ParameterizedTest
  @ValueSource(strings = {"driver", "executors"})
  void aFractionIsHeldOutAndAnExcludedColumnStillGroups(String placement) {
    twoGroups();
    String[] keys = {
      "exclude=[GROUP, weight]", "validation.fraction=0.25", "solver.placement=" + placement
    };
    Workspace.Outcome outcome = feasible(solve(PARITY.replace("0.02", "0.1"), keys));
    assertTrue(outcome.model().keySet().stream().noneMatch(name -> name.startsWith("group")));
    JsonNode result = outcome.result();
    double held = result.at("/validation/rows").asDouble();
    assertEquals(1000, held, 90);
    assertEquals(4000 - held, result.at("/data/rows").asDouble());
    assertEquals(
        4000 * error(selected(outcome)),
        (4000 - held) * outcome.objective()
            + held * (1 - result.at("/validation/groups/0/accuracy").asDouble()),
        1e-8);
    assertEquals(
        Math.abs(
            result.at("/validation/groups/1/selectionRate").asDouble()
                - result.at("/validation/groups/2/selectionRate").asDouble()),
        result.at("/validation/constraints/0/value").asDouble(),
        1e-12);
    assertEquals(
        result.at("/validation/groups/1/rows"),
        solve(PARITY, keys[1], "data.partitions=3").result().at("/validation/groups/1/rows"));
    assertNotEquals(
        result.at("/validation/groups/1/rows"),
        solve(PARITY, keys[1], "solver.seed=7").result().at("/validation/groups/1/rows"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"driver", "executors"})
  void confidenceHoldsWithAConvexConstraintToo(String placement) {
    table(8000, i -> i % 2, -2);
    Workspace.Outcome outcome =
        feasible(
            solve(
                RECALL + ", {type = score-gap, by = [group], at-most = 0.3}",
                "confidence=0.9",
                "solver.placement=" + placement));
    assertTrue(share(rows, Applicant::label, selected(outcome)) > 0.905);
    assertTrue(outcome.out().contains("With 90% confidence"), outcome.out());
    assertBeatsTheConstant(outcome, 0.8);
  }

  @Test
  void confidenceSaysHowManyRowsASmallGroupNeeds() {
    table(4000, i -> i % 100 == 0 ? 2 : i % 2, -2);
    Workspace.Outcome outcome = solve(PARITY.replace("0.02", "0.1"), "confidence=0.95");
    assertEquals("stalled", outcome.result().get("status").asText());
    assertTrue(
        outcome.out().contains("selection rate (group = g2) would need about"), outcome.out());
  }

  @Test
  void slipsAreRefusedWithTheirRemedy() {
    table(50, i -> i % 2, -1);
    solve(RECALL.replace("0.9", "90")).refused("constraints[0].at-least", "0.8 for 80%");
    solve(RECALL.replace("recall", "tpr")).refused("constraints[0].rate", "false-positive");
    solve(PARITY.replace("selection", "precision")).refused("type = rate");
    solve(PARITY.replace("by = [group],", "")).refused("constraints[0].by is missing");
    solve(PARITY.replace("rate-gap", "rate-ratio")).refused("use at-least");
    solve("{type = rate, rate = recall}").refused("bounds nothing");
    solve(RECALL, "loss=squared").refused("loss = logistic");
    solve(RECALL, "objective.type=cvar", "objective.tail=0.1")
        .refused("objective.type must be mean");
    solve(RECALL, "confidence=95").refused("such as 0.95");
    solve("", "confidence=0.9").refused("only to constraints on rates");
    solve(RECALL, "exclude=[grop]").refused("exclude", "group");
    solve(RECALL, "validation.fraction=20").refused("below 1");
    solve(RECALL, "validation.fraction=1e-9").refused("0 to validate");
    solve(RECALL, "validation.fraction=0.2", "validation.path=t.csv").refused("keep one");
  }
}
