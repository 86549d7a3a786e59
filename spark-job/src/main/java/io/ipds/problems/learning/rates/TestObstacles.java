package io.ipds.problems.learning.rates;

import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.rates.ConfidenceTest.GroupRate;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;

/**
 * Says what keeps a model from passing the {@link ConfidenceTest}. Each text is empty if there is
 * nothing to say, and else begins with a space. They rest on the test rows, so they may end a run
 * but must not steer it.
 */
public record TestObstacles(ConfidenceTest test) {
  private static final int MAX_NAMED = 3;

  /** The first few names, and how many more there are. */
  public static String named(List<GroupRate> rates) {
    return rates.stream().limit(MAX_NAMED).map(GroupRate::name).collect(Collectors.joining("; "))
        + (rates.size() > MAX_NAMED ? "; and " + (rates.size() - MAX_NAMED) + " more" : "");
  }

  /**
   * The groups of which no model can show anything. A group that the fit lacks is one: the groups
   * of the claim must be settled before the test rows are seen.
   *
   * @param sizes the test's counts if everyone is selected
   */
  public String untestable(double[][] sizes, GroupIndex ofFit) {
    List<GroupRate> unfitted = new ArrayList<>();
    List<List<GroupRate>> rates = test.groupRates();
    for (int k = 0; k < rates.size(); k++) {
      Set<List<String>> fitted =
          test.spec().groupsOfRate(k, ofFit).mapToObj(ofFit::values).collect(Collectors.toSet());
      rates.get(k).stream().filter(rate -> !fitted.contains(rate.values())).forEach(unfitted::add);
    }
    List<GroupRate> untested = test.untested(sizes);
    unfitted.removeAll(untested);
    String found =
        sentence("The test has no row to take the rate over for ", untested)
            + sentence("The fit has no row for ", unfitted);
    return found.isEmpty()
        ? ""
        : found + " Merge such a group with another, leave it out with where, or add rows.";
  }

  /**
   * The groups whose test rows would not show the bound even if they came out as well as can be.
   */
  public String hopeless(double[][] sizes) {
    List<GroupRate> small = new ArrayList<>();
    for (List<GroupRate> ofRule : test.groupRates()) {
      long most = ofRule.stream().mapToLong(rate -> rate.in(sizes).trials()).max().orElse(0);
      ofRule.stream()
          .filter(rate -> rate.in(sizes).trials() > 0)
          .filter(rate -> ofRule.size() > 1 || !rate.rule().comparesGroups())
          .filter(rate -> !test.shows(rate.rule(), bestCounts(rate, sizes, most)))
          .forEach(small::add);
    }
    return small.isEmpty()
        ? ""
        : sentence("The test has too few rows for any model to pass ", small)
            + " Loosen the bound, merge small groups, lower confidence, or add rows.";
  }

  /** A comparison is made with a group of {@code mostRows}, at the rate that varies least. */
  private static List<Binomial> bestCounts(GroupRate rate, double[][] sizes, long mostRows) {
    RateConstraint rule = rate.rule();
    long rows = rate.in(sizes).trials();
    if (rule.comparesGroups()) {
      return List.of(new Binomial(rows, rows), new Binomial(mostRows, mostRows));
    }
    if (rule.atLeast() > 0 && rule.atMost() < 1) {
      return List.of(new Binomial(Math.round(rows * (rule.atLeast() + rule.atMost()) / 2), rows));
    }
    boolean high = rule.atLeast() > 0;
    if (rule.rate() == Rate.PRECISION) {
      rows = (long) sizes[rate.group()][Outcome.of(high, true).index()];
    }
    return List.of(new Binomial(high ? rows : 0, rows));
  }

  /** Why a model with these counts on the test rows has failed. */
  public String failure(double[][] counts) {
    return " The test on rows that the fit never saw cannot confirm "
        + test.notShown(counts).stream()
            .map(RateConstraint::origin)
            .collect(Collectors.joining("; "))
        + "."
        + sentence("The model that was tested selects no test row for ", test.untested(counts));
  }

  /** How many rows the small groups would need, for a model with these counts on the test rows. */
  public String rowsNeeded(double[][] counts) {
    TestPower power = TestPower.at(test.level());
    ToDoubleFunction<GroupRate> shortfall =
        rate -> {
          Binomial seen = rate.in(counts);
          double likely = (seen.successes() + 0.5) / (seen.trials() + 1);
          return seen.trials() == 0 ? 0 : power.testRowsNeeded(rate.rule(), likely) / seen.trials();
        };
    return test.groupRates().stream()
        .flatMap(List::stream)
        .filter(rate -> shortfall.applyAsDouble(rate) > 1)
        .sorted(Comparator.comparingDouble(shortfall).reversed())
        .limit(MAX_NAMED)
        .map(rate -> rowsNeeded(rate, shortfall.applyAsDouble(rate)))
        .collect(Collectors.joining());
  }

  private String rowsNeeded(GroupRate rate, double times) {
    if (!Double.isFinite(times)) {
      return " " + rate.name() + " leaves no room for a test: loosen the bound.";
    }
    GroupIndex groups = test.all().groups();
    double rows =
        test.spec().weightsAreCounts()
            ? groups.weight(rate.group())
            : (double) groups.rows(rate.group());
    return " "
        + rate.name()
        + " would need about "
        + ResultSummary.number(times * rows, 2)
        + " training rows, "
        + ResultSummary.number(times, 2)
        + " times as many as it has.";
  }

  /** Points to {@code weight-is-count} if the weights look like counts. */
  public String countsHint() {
    return !test.spec().weightsAreCounts()
            && test.all().statistics().maxWeight() > 1
            && TestSplit.fractionalWeight(test.all().blocks()) == 0
        ? " The weights are whole numbers: if a row of weight k stands for k independent rows, set weight-is-count = true."
        : "";
  }

  private static String sentence(String start, List<GroupRate> rates) {
    return rates.isEmpty() ? "" : " " + start + named(rates) + ".";
  }
}
