package io.ipds.problems.learning.problem;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.conflict.LinearConstraint;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.pass.PassSums;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.spec.ConstraintType;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Selection;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The functions G_j that have a multiplier on the driver: first each objective group's mean loss,
 * whose multipliers sum to 1, then the constraints as G_j <= 0. A score gap gives two of them.
 */
public final class GroupFunctions {
  /** sign * (the group's mean, less its selection's if this is a gap) - bound. */
  private record Entry(int group, int selection, boolean gap, int sign, double bound) {}

  private final LearningSpec spec;
  private final GroupIndex groups;
  private final List<Selection> selections;
  private final List<Entry> entries = new ArrayList<>();

  /** What each group averages. */
  private final RowFunction[] rowFunctions;

  /** Each group's share of the weight of its selection. */
  private final double[] share;

  public GroupFunctions(LearningSpec spec, GroupIndex groups) {
    this.spec = spec;
    this.groups = groups;
    selections = spec.selections();
    rowFunctions = new RowFunction[groups.count()];
    Arrays.fill(rowFunctions, RowFunction.LOSS);
    share = new double[groups.count()];
    for (int k = 0; k <= spec.constraints().size(); k++) {
      double total =
          IntStream.range(groups.first(k), groups.first(k + 1)).mapToDouble(groups::weight).sum();
      ConstraintType type = k == 0 ? ConstraintType.LOSS : constraint(k).type();
      double bound = k == 0 ? 0 : constraint(k).atMost();
      for (int g = groups.first(k); g < groups.first(k + 1); g++) {
        share[g] = groups.weight(g) / total;
        rowFunctions[g] = type.function();
        entries.add(new Entry(g, k, type.isGap(), 1, bound));
        if (type.isGap()) {
          entries.add(new Entry(g, k, true, -1, bound));
        }
      }
    }
  }

  private LearningSpec.GroupConstraint constraint(int selection) {
    return spec.constraints().get(selection - 1);
  }

  public int count() {
    return entries.size();
  }

  /** The number of the objective's functions. */
  public int objectiveCount() {
    return groups.first(1);
  }

  /** The groups before this one belong to the objective or a convex constraint. */
  public int usedGroups() {
    return groups.first(1 + spec.constraints().size());
  }

  public int group(int j) {
    return entries.get(j).group();
  }

  /** By group; not to be changed. */
  public RowFunction[] rowFunctions() {
    return rowFunctions;
  }

  public RowFunction rowFunction(int j) {
    return rowFunctions[group(j)];
  }

  public double bound(int j) {
    return entries.get(j).bound();
  }

  /** The multipliers of the plain mean loss, with no constraint. */
  public double[] plainMultipliers() {
    return Doubles.of(count(), j -> j < objectiveCount() ? share[j] : 0);
  }

  double[] values(PassSums sums) {
    double[] pooled = new double[selections.size()];
    entries.stream()
        .filter(e -> e.sign() < 0)
        .forEach(e -> pooled[e.selection()] += share[e.group()] * sums.mean(e.group()));
    return entries.stream()
        .mapToDouble(e -> e.sign() * (sums.mean(e.group()) - pooled[e.selection()]) - e.bound())
        .toArray();
  }

  /** The same from a finished model's totals, with their errors. */
  public List<Rounded> values(List<GroupTotals> totals) {
    List<GroupTotals> pooled =
        IntStream.range(0, selections.size())
            .mapToObj(k -> GroupTotals.pooled(totals.subList(groups.first(k), groups.first(k + 1))))
            .toList();
    return entries.stream()
        .map(
            e -> {
              GroupTotals own = totals.get(e.group());
              Rounded mean =
                  e.gap()
                      ? own.meanScoreAbove(pooled.get(e.selection()))
                      : own.mean(rowFunctions[e.group()]);
              return new Rounded(e.sign() * mean.value(), mean.error())
                  .minus(new Rounded(e.bound(), 0));
            })
        .toList();
  }

  /** The gradient of each function, from those of the groups' means. */
  double[][] jacobian(double[][] byGroup) {
    Map<Integer, double[]> pooled = new HashMap<>();
    for (Entry e : entries) {
      double[] own = byGroup[e.group()];
      if (e.sign() < 0) {
        Doubles.add(
            pooled.computeIfAbsent(e.selection(), k -> new double[own.length]),
            share[e.group()],
            own);
      }
    }
    return entries.stream()
        .map(
            e ->
                e.gap()
                    ? Doubles.times(
                        e.sign(),
                        Doubles.minus(
                            byGroup[e.group()], Objects.requireNonNull(pooled.get(e.selection()))))
                    : byGroup[e.group()])
        .toArray(double[][]::new);
  }

  /** For each group, how much a unit of its rows' weight counts in the sum of lambda_j G_j. */
  public double[] factors(double[] lambda) {
    double[] factor = new double[groups.count()];
    double[] net = new double[selections.size()];
    for (int j = 0; j < lambda.length; j++) {
      Entry e = entries.get(j);
      factor[e.group()] += e.sign() * lambda[j];
      net[e.selection()] += e.sign() * lambda[j];
    }
    entries.stream()
        .filter(e -> e.sign() < 0)
        .forEach(e -> factor[e.group()] -= net[e.selection()] * share[e.group()]);
    return Doubles.of(factor.length, g -> factor[g] / groups.weight(g));
  }

  /** By group: a running number if a gap with a multiplier compares it, and else -1. */
  public int[] slotsOfGaps(double[] lambda) {
    Set<Integer> compared =
        IntStream.range(0, lambda.length)
            .filter(j -> lambda[j] > 0 && entries.get(j).gap())
            .mapToObj(j -> entries.get(j).selection())
            .collect(Collectors.toSet());
    int[] slots = new int[groups.count()];
    for (int k = 0, next = 0; k < selections.size(); k++) {
      for (int g = groups.first(k); g < groups.first(k + 1); g++) {
        slots[g] = compared.contains(k) ? next++ : -1;
      }
    }
    return slots;
  }

  /** A gap's function, with its groups numbered by {@link #slotsOfGaps}. */
  public LinearConstraint.Gap asGap(int j, int[] slots) {
    Entry e = entries.get(j);
    return new LinearConstraint.Gap(
        e.sign(),
        slots[e.group()],
        slots[groups.first(e.selection())],
        slots[groups.first(e.selection() + 1) - 1] + 1,
        e.bound());
  }

  /** The name of the function's constraint and group; both sides of a score gap share it. */
  public String name(int j) {
    Entry e = entries.get(j);
    String rows = selections.get(e.selection()).describe(groups.values(e.group()));
    return (e.selection() == 0 ? "objective" : constraint(e.selection()).type().label())
        + " ("
        + rows
        + ")";
  }

  /**
   * Unique among the functions, and the same for the same group of other data. It is stored in
   * state.json, so it must stay.
   */
  public String key(int j) {
    return entries.get(j).selection() + (entries.get(j).sign() < 0 ? " below " : " ") + name(j);
  }

  /** The multipliers that are not 0, by {@link #key}. */
  public Map<String, Double> byKey(double[] lambda) {
    Map<String, Double> named = new LinkedHashMap<>();
    IntStream.range(0, lambda.length)
        .filter(j -> lambda[j] != 0)
        .forEach(j -> named.put(key(j), lambda[j]));
    return named;
  }

  /** The inverse of {@link #byKey}. */
  public double[] fromKeys(Map<String, Double> named) {
    return Doubles.of(count(), j -> named.getOrDefault(key(j), 0.0));
  }

  /** Where the job states the function, and its group. */
  public String origin(int j) {
    return constraint(entries.get(j).selection()).key() + ": " + name(j) + " <= " + bound(j);
  }

  public List<ConstraintValue> report(double[] values, double[] lambda) {
    List<ConstraintValue> report = new ArrayList<>();
    for (int j = objectiveCount(); j < count(); j++) {
      if (!entries.get(j).gap()) {
        report.add(new ConstraintValue(name(j), values[j] + bound(j), bound(j), true, lambda[j]));
      } else if (entries.get(j).sign() > 0) {
        report.add(
            new ConstraintValue(
                name(j),
                Math.abs(values[j] + bound(j)),
                bound(j),
                true,
                lambda[j] + lambda[j + 1]));
      }
    }
    return report;
  }

  /** The multipliers of a result, or the plain ones if it proved no bound. */
  public double[] orPlain(double[] multipliers) {
    return multipliers.length > 0 ? multipliers : plainMultipliers();
  }
}
