package io.ipds.problems.learning.rates;

import io.ipds.linalg.Rounded;
import io.ipds.output.ResultSummary;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.evaluation.Confusion;
import io.ipds.problems.learning.evaluation.Disparity;
import io.ipds.problems.learning.evaluation.Estimate;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.spec.Aim;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.Violations;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/**
 * The aim and the rate constraints under a written model, as exact fractions. A bound is the
 * decimal number that the job states, so 9 rows of 10 meet a bound of 0.9.
 */
public final class CountedRates {
  /**
   * One bound, with its value.
   *
   * @param unit what the price of its cuts is multiplied by, to be that of a unit of the bound
   * @param value NaN for a ratio whose highest rate is 0, and for the precision of no selected row.
   *     Neither holds
   */
  private record Bound(
      int constraint,
      String name,
      double value,
      double bound,
      boolean atMost,
      boolean holds,
      double unit) {

    double violation() {
      return holds
          ? 0
          : Double.isNaN(value) ? bound : Math.max(Double.MIN_NORMAL, Math.abs(value - bound));
    }
  }

  private record Fraction(BigDecimal top, BigDecimal bottom) implements Comparable<Fraction> {
    @Override
    public int compareTo(Fraction other) {
      return top.multiply(other.bottom).compareTo(other.top.multiply(bottom));
    }

    Fraction minus(Fraction other) {
      return new Fraction(
          top.multiply(other.bottom).subtract(other.top.multiply(bottom)),
          bottom.multiply(other.bottom));
    }

    Fraction over(Fraction other) {
      return new Fraction(top.multiply(other.bottom), bottom.multiply(other.top));
    }

    boolean isDefined() {
      return bottom.signum() > 0;
    }

    double rounded() {
      return isDefined() ? top.divide(bottom, MathContext.DECIMAL128).doubleValue() : Double.NaN;
    }
  }

  private final List<Bound> bounds = new ArrayList<>();
  private final Map<String, Supplier<Estimate>> estimates = new HashMap<>();
  private final List<String> leftOut = new ArrayList<>();
  private final List<RateConstraint> rules;
  private final Confusion allRows;
  private final Aim aim;
  private final double aimValue;

  /** {@code totals} are by group. */
  public CountedRates(LearningSpec spec, GroupIndex groups, List<GroupTotals> totals) {
    rules = spec.rates();
    allRows = totals.get(groups.count() - 1).confusion();
    aim = spec.aim();
    aimValue = groups.first(1) == 0 ? Double.NaN : fraction(aim, totals.get(0)).rounded();
    for (int k = 0; k < spec.rates().size(); k++) {
      RateConstraint rule = spec.rates().get(k);
      List<Fraction> rates = new ArrayList<>();
      for (int group : spec.groupsOfRate(k, groups).toArray()) {
        Fraction rate = fraction(rule.rate(), totals.get(group));
        String name = rule.nameOfGroup(groups.values(group));
        if (!rate.isDefined() && rule.needsSelectedRows()) {
          bounds.add(new Bound(k, name, Double.NaN, rule.atLeast(), false, false, 0));
        } else if (!rate.isDefined()) {
          leftOut.add(rule.key() + ": " + name);
        } else if (rule.comparesGroups()) {
          rates.add(rate);
        } else {
          estimates.put(name, () -> totals.get(group).confusion().estimate(rule.rate()));
          add(
              k,
              name,
              rate,
              rule.rate() == Rate.PRECISION
                  ? fraction(Rate.SELECTION, totals.get(group)).rounded()
                  : 1);
        }
      }
      if (!rates.isEmpty()) {
        List<GroupTotals> compared = spec.groupsOfRate(k, groups).mapToObj(totals::get).toList();
        estimates.put(rule.name(), () -> disparity(rule, compared));
        Fraction lowest = Collections.min(rates);
        Fraction highest = Collections.max(rates);
        if (rule.type() == RateConstraint.Type.GAP) {
          add(k, rule.name(), highest.minus(lowest), 1);
        } else {
          add(k, rule.name(), lowest.over(highest), highest.rounded() / rule.atLeast());
        }
      }
    }
  }

  private static Estimate disparity(RateConstraint rule, List<GroupTotals> groups) {
    Disparity found =
        Disparity.of(
            groups.stream().map(group -> group.confusion().estimate(rule.rate())).toList());
    return rule.type() == RateConstraint.Type.GAP ? found.gap() : found.ratio();
  }

  /** The rate, gap or ratio of this name in {@link #report}, with its interval. */
  public Optional<Estimate> estimate(String name) {
    return Optional.ofNullable(estimates.get(name)).map(Supplier::get);
  }

  private static Fraction fraction(Aim aim, GroupTotals group) {
    if (aim instanceof Aim.OfCost costs) {
      Confusion confusion = group.confusion();
      return new Fraction(
          cost(costs, false, confusion).add(cost(costs, true, confusion)),
          confusion.weightOf(outcome -> true));
    }
    return fraction(aim instanceof Aim.OfRate ofRate ? ofRate.rate() : Rate.ERROR, group);
  }

  /** That of the mistakes on rows with this label. */
  private static BigDecimal cost(Aim.OfCost aim, boolean positive, Confusion confusion) {
    return aim.costColumn(positive).isPresent()
        ? confusion.costOf(positive)
        : BigDecimal.valueOf(aim.of(positive).amount())
            .multiply(confusion.weightOf(Outcome.of(positive, !positive)::equals));
  }

  private static Fraction fraction(Rate rate, GroupTotals group) {
    return new Fraction(
        group.confusion().weightOf(rate::counts), group.confusion().weightOf(rate::isOver));
  }

  private void add(int constraint, String name, Fraction value, double unit) {
    RateConstraint rule = rules.get(constraint);
    for (boolean atMost : new boolean[] {false, true}) {
      double bound = atMost ? rule.atMost() : rule.atLeast();
      if (Double.isFinite(bound)) {
        int side = value.compareTo(new Fraction(BigDecimal.valueOf(bound), BigDecimal.ONE));
        bounds.add(
            new Bound(
                constraint,
                name,
                value.rounded(),
                bound,
                atMost,
                value.isDefined() && (atMost ? side <= 0 : side >= 0),
                unit));
      }
    }
  }

  /**
   * Names the price of one end of one group's window. It is stored in state.json, so it must stay.
   */
  public static String priceKey(int constraint, boolean upper, String nameOfGroup) {
    return "rate " + constraint + (upper ? " above " : " below ") + nameOfGroup;
  }

  /** Every bound, with its price from those by {@link #priceKey}. */
  public List<ConstraintValue> report(Map<String, Double> prices) {
    return bounds.stream()
        .map(
            bound ->
                new ConstraintValue(
                    bound.name(),
                    bound.value(),
                    bound.bound(),
                    bound.atMost(),
                    bound.unit() * price(bound, prices)))
        .toList();
  }

  private double price(Bound bound, Map<String, Double> prices) {
    if (!rules.get(bound.constraint()).comparesGroups()) {
      return prices.getOrDefault(priceKey(bound.constraint(), bound.atMost(), bound.name()), 0.0);
    }
    String ofAnyGroup = priceKey(bound.constraint(), true, "");
    return prices.entrySet().stream()
        .filter(price -> price.getKey().startsWith(ofAnyGroup))
        .mapToDouble(Map.Entry::getValue)
        .sum();
  }

  /** The bounds that do not hold, in words, the worst first. */
  public List<String> missed() {
    return bounds.stream()
        .filter(bound -> !bound.holds())
        .sorted(Comparator.comparingDouble(bound -> -bound.violation()))
        .map(
            bound ->
                rules.get(bound.constraint()).key()
                    + ": "
                    + bound.name()
                    + " is "
                    + (Double.isNaN(bound.value())
                        ? "undefined"
                        : ResultSummary.number(bound.value(), 6))
                    + ", and must be at "
                    + (bound.atMost() ? "most " : "least ")
                    + bound.bound())
        .toList();
  }

  /** The groups that have no row that their rate is taken over. */
  public List<String> leftOut() {
    return leftOut;
  }

  /** The aim's value on the objective's rows; NaN if it has no row to be taken over. */
  public double aimValue() {
    return aimValue;
  }

  /**
   * The aim's value, or else the worst that a rate can have. A model without one is not feasible.
   */
  public double objective() {
    return Double.isNaN(aimValue) ? (aim.maximizes() ? 0 : 1) : aimValue;
  }

  /** The rows whose class the order of a sum could decide. */
  public long undecidedRows() {
    return allRows.undecidedRows();
  }

  /** The tolerances allow a rate nothing, and no rate holds while a row is undecided. */
  public void addTo(Violations violations) {
    bounds.forEach(bound -> violations.add(new Rounded(bound.violation(), 0), 0));
    violations.add(new Rounded(Double.isNaN(aimValue) ? 1 : 0, 0), 0);
    violations.add(new Rounded(0, (double) undecidedRows()), 0);
  }
}
