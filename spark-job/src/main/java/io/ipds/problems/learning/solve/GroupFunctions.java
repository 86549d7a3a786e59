package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.PassSums;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Selection;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;

/**
 * The functions G_j that have a multiplier on the driver: first each objective group's mean loss,
 * whose multipliers sum to 1, then the constraints as G_j <= 0. A score gap gives two of them.
 */
final class GroupFunctions {
  /** sign * (the group's mean, less its selection's if that is of scores) - bound. */
  private record Entry(int group, int selection, int sign, double bound) {}

  private final LearningSpec spec;
  private final GroupIndex groups;
  private final List<Selection> selections;
  private final List<Entry> entries = new ArrayList<>();
  private final boolean[] ofScore;

  /** Each group's share of the weight of its selection. */
  private final double[] share;

  GroupFunctions(LearningSpec spec, GroupIndex groups) {
    this.spec = spec;
    this.groups = groups;
    selections = spec.selections();
    ofScore = new boolean[groups.count()];
    share = new double[groups.count()];
    for (int k = 0; k <= spec.constraints().size(); k++) {
      double total =
          IntStream.range(groups.first(k), groups.first(k + 1)).mapToDouble(groups::weight).sum();
      double bound = k == 0 ? 0 : spec.constraints().get(k - 1).atMost();
      for (int g = groups.first(k); g < groups.first(k + 1); g++) {
        share[g] = groups.weight(g) / total;
        ofScore[g] = k > 0 && spec.constraints().get(k - 1).onScores();
        entries.add(new Entry(g, k, 1, bound));
        if (ofScore[g]) {
          entries.add(new Entry(g, k, -1, bound));
        }
      }
    }
  }

  int count() {
    return entries.size();
  }

  /** The number of the objective's functions. */
  int simplex() {
    return groups.first(1);
  }

  /** The groups before this one belong to the objective or a constraint. */
  int usedGroups() {
    return groups.first(selections.size() - 1);
  }

  int group(int j) {
    return entries.get(j).group();
  }

  boolean[] ofScore() {
    return ofScore;
  }

  double bound(int j) {
    return entries.get(j).bound();
  }

  /** The multipliers of the plain mean loss, with no constraint. */
  double[] plainMultipliers() {
    return Doubles.of(count(), j -> j < simplex() ? share[j] : 0);
  }

  double[] values(PassSums sums) {
    double[] pooled = new double[selections.size()];
    entries.stream()
        .filter(e -> e.sign() < 0)
        .forEach(e -> pooled[e.selection()] += share[e.group()] * sums.meanScore(e.group()));
    return entries.stream()
        .mapToDouble(
            e ->
                (ofScore[e.group()]
                        ? e.sign() * (sums.meanScore(e.group()) - pooled[e.selection()])
                        : sums.meanLoss(e.group()))
                    - e.bound())
        .toArray();
  }

  /** The gradient of each function, from those of the groups' mean losses or mean scores. */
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
                ofScore[e.group()]
                    ? Doubles.times(
                        e.sign(),
                        Doubles.minus(
                            byGroup[e.group()], Objects.requireNonNull(pooled.get(e.selection()))))
                    : byGroup[e.group()])
        .toArray(double[][]::new);
  }

  /** For each group, how much a unit of its rows' weight counts in the sum of lambda_j G_j. */
  double[] factors(double[] lambda) {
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

  /** The name of the function's constraint and group; both sides of a score gap share it. */
  String name(int j) {
    Entry e = entries.get(j);
    String rows = selections.get(e.selection()).describe(groups.values(e.group()));
    return (e.selection() == 0 ? "objective" : ofScore[e.group()] ? "score-gap" : "loss")
        + " ("
        + rows
        + ")";
  }

  /** Unique among the functions, and the same for the same group of other data. */
  String key(int j) {
    return entries.get(j).selection() + (entries.get(j).sign() < 0 ? " below " : " ") + name(j);
  }

  /** Where the job states the function, and its group. */
  String origin(int j) {
    return spec.constraints().get(entries.get(j).selection() - 1).key()
        + ": "
        + name(j)
        + " <= "
        + bound(j);
  }

  List<ConstraintValue> report(double[] values, double[] lambda) {
    List<ConstraintValue> report = new ArrayList<>();
    for (int j = simplex(); j < count(); j++) {
      if (!ofScore[group(j)]) {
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
}
