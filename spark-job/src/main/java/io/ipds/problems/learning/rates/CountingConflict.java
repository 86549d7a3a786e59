package io.ipds.problems.learning.rates;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.ExactSum;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.Conflict;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.commons.math3.exception.MathIllegalStateException;
import org.apache.commons.math3.optim.MaxIter;
import org.apache.commons.math3.optim.linear.LinearConstraint;
import org.apache.commons.math3.optim.linear.LinearConstraintSet;
import org.apache.commons.math3.optim.linear.LinearObjectiveFunction;
import org.apache.commons.math3.optim.linear.NonNegativeConstraint;
import org.apache.commons.math3.optim.linear.Relationship;
import org.apache.commons.math3.optim.linear.SimplexSolver;
import org.apache.commons.math3.optim.nonlinear.scalar.GoalType;

/**
 * Proves that no choice of rows at all meets some rate constraints, whatever the model. They are
 * linear in the share that is selected of each set of {@link AlikeRows}, and in the level of each
 * gap or ratio. A linear program suggests multipliers, and exact arithmetic checks that their sum
 * of the constraints is positive wherever those unknowns lie between 0 and 1.
 */
public final class CountingConflict {
  /** The simplex method here is dense, so a program with more rows times columns is not tried. */
  private static final double MAX_SIZE = 1e6;

  /** constant + the sum of coefficient * unknown <= 0. */
  private record Inequality(
      int constraint, BigDecimal constant, Map<Integer, BigDecimal> coefficients) {
    double size() {
      return coefficients.values().stream()
          .map(BigDecimal::abs)
          .reduce(constant.abs(), BigDecimal::add)
          .doubleValue();
    }
  }

  private final List<AlikeRows> sets;
  private final List<BigDecimal> weights;
  private final List<Inequality> inequalities = new ArrayList<>();
  private final int unknowns;

  private CountingConflict(LearningSpec spec, GroupIndex groups, Map<AlikeRows, ExactSum> found) {
    sets = List.copyOf(found.keySet());
    weights = found.values().stream().map(ExactSum::value).toList();
    unknowns = sets.size() + spec.rates().size();
    for (int k = 0; k < spec.rates().size(); k++) {
      RateConstraint rule = spec.rates().get(k);
      for (int group : spec.groupsOfRate(k, groups).toArray()) {
        addGroup(k, rule, group);
      }
    }
  }

  /** The fewest constraints that it finds to conflict. */
  public static Optional<Conflict> find(LearningSpec spec, TrainingSet data) {
    Map<AlikeRows, ExactSum> found = AlikeRows.weights(data);
    if ((double) found.size() * (found.size() + 2L * data.groups().count()) > MAX_SIZE) {
      return Optional.empty();
    }
    CountingConflict system = new CountingConflict(spec, data.groups(), found);
    Set<Integer> kept =
        IntStream.range(0, spec.rates().size())
            .boxed()
            .collect(Collectors.toCollection(TreeSet::new));
    if (!system.conflicts(kept)) {
      return Optional.empty();
    }
    for (int k = 0; k < spec.rates().size(); k++) {
      kept.remove(k);
      if (!system.conflicts(kept)) {
        kept.add(k);
      }
    }
    return Optional.of(new Conflict(kept.stream().map(k -> spec.rates().get(k).origin()).toList()));
  }

  private void addGroup(int k, RateConstraint rule, int group) {
    BigDecimal one = BigDecimal.ONE;
    BigDecimal none = BigDecimal.ZERO;
    if (rule.comparesGroups()) {
      add(k, rule, group, one.negate(), none, one);
    } else if (Double.isFinite(rule.atLeast())) {
      add(k, rule, group, one.negate(), BigDecimal.valueOf(rule.atLeast()), none);
    }
    if (rule.type() == RateConstraint.Type.RATIO) {
      add(k, rule, group, BigDecimal.valueOf(rule.atLeast()), none, one.negate());
    } else if (Double.isFinite(rule.atMost())) {
      add(
          k,
          rule,
          group,
          one,
          BigDecimal.valueOf(-rule.atMost()),
          rule.comparesGroups() ? one.negate() : none);
    }
  }

  /**
   * Adds ofRate * rate + constant + ofLevel * level <= 0, times the rate's denominator. With a
   * level that is fixed.
   */
  private void add(
      int k,
      RateConstraint rule,
      int group,
      BigDecimal ofRate,
      BigDecimal constant,
      BigDecimal ofLevel) {
    Function<Outcome, BigDecimal> worth =
        outcome ->
            (rule.rate().counts(outcome) ? ofRate : BigDecimal.ZERO)
                .add(rule.rate().isOver(outcome) ? constant : BigDecimal.ZERO);
    BigDecimal withNoneSelected = BigDecimal.ZERO;
    Map<Integer, BigDecimal> coefficients = new TreeMap<>();
    for (int a = 0; a < sets.size(); a++) {
      if (sets.get(a).groups().contains(group)) {
        Outcome passedOver = Outcome.of(sets.get(a).positive(), false);
        BigDecimal before = worth.apply(passedOver).multiply(weights.get(a));
        withNoneSelected = withNoneSelected.add(before);
        coefficients.put(
            a,
            worth
                .apply(Outcome.of(sets.get(a).positive(), true))
                .multiply(weights.get(a))
                .subtract(before));
        if (rule.rate().isOver(passedOver)) {
          coefficients.merge(sets.size() + k, ofLevel.multiply(weights.get(a)), BigDecimal::add);
        }
      }
    }
    Inequality inequality = new Inequality(k, withNoneSelected, coefficients);
    if (inequality.size() > 0) {
      inequalities.add(inequality);
    }
  }

  private boolean conflicts(Set<Integer> constraints) {
    List<Inequality> used =
        inequalities.stream().filter(one -> constraints.contains(one.constraint())).toList();
    return !used.isEmpty()
        && multipliers(used).filter(multipliers -> isProof(used, multipliers)).isPresent();
  }

  private static boolean isProof(List<Inequality> used, double[] multipliers) {
    BigDecimal constant = BigDecimal.ZERO;
    Map<Integer, BigDecimal> sum = new HashMap<>();
    for (int j = 0; j < used.size(); j++) {
      BigDecimal multiplier = new BigDecimal(Math.max(0, multipliers[j]));
      constant = constant.add(multiplier.multiply(used.get(j).constant()));
      used.get(j)
          .coefficients()
          .forEach(
              (unknown, value) -> sum.merge(unknown, multiplier.multiply(value), BigDecimal::add));
    }
    return sum.values().stream()
            .map(BigDecimal.ZERO::min)
            .reduce(constant, BigDecimal::add)
            .signum()
        > 0;
  }

  /**
   * Maximises the least value of the sum. Its variables are the multipliers, and then what each
   * unknown can take off.
   */
  private Optional<double[]> multipliers(List<Inequality> used) {
    int count = used.size();
    double[] sizes = used.stream().mapToDouble(Inequality::size).toArray();
    List<LinearConstraint> rows = new ArrayList<>();
    rows.add(
        new LinearConstraint(
            Doubles.of(count + unknowns, j -> j < count ? 1 : 0), Relationship.LEQ, 1));
    for (int unknown = 0; unknown < unknowns; unknown++) {
      double[] row = new double[count + unknowns];
      for (int j = 0; j < count; j++) {
        row[j] =
            -used.get(j).coefficients().getOrDefault(unknown, BigDecimal.ZERO).doubleValue()
                / sizes[j];
      }
      row[count + unknown] = -1;
      rows.add(new LinearConstraint(row, Relationship.LEQ, 0));
    }
    try {
      double[] point =
          new SimplexSolver(1e-11, 10, 1e-13)
              .optimize(
                  new MaxIter(20 * (count + unknowns)),
                  new LinearObjectiveFunction(
                      Doubles.of(
                          count + unknowns,
                          j -> j < count ? used.get(j).constant().doubleValue() / sizes[j] : -1),
                      0),
                  new LinearConstraintSet(rows),
                  GoalType.MAXIMIZE,
                  new NonNegativeConstraint(true))
              .getPoint();
      return Optional.of(Doubles.of(count, j -> point[j] / sizes[j])).filter(Doubles::finite);
    } catch (MathIllegalStateException unsolved) {
      return Optional.empty();
    }
  }
}
