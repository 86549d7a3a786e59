package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.inner.DualHessian;
import io.ipds.solver.inner.DualStep;
import io.ipds.solver.inner.QuasiNewton;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Sets a stage's linear constraints, on the quadratic model of its Lagrangian and with no pass. It
 * chooses the level of each gap and ratio, and then asks of the rates only what a step can do
 * within which their linearisation may be trusted. So a stage's constraints never conflict.
 */
final class StagePlanner {
  /** A step moves the scores near the threshold by about this share of their deviation, at most. */
  static final double TRUST = 0.5;

  /** A level is this many times easier to move than its stiffest group's rate. */
  private static final double LEVEL_MOBILITY = 30;

  /**
   * The stage's functions at its start, and their multipliers at its end.
   *
   * @param isPartial whether some rate is not expected to reach its window
   * @param windows by term
   */
  record Plan(
      double[] values,
      double[] multipliers,
      boolean isPartial,
      double[] step,
      List<RateWindow> windows) {}

  private final RateCuts cuts;
  private final LagrangianEvaluation at;
  private final QuasiNewton model;
  private final double[] freeStep;
  private final int firstCut;
  private final int count;

  /**
   * The dual Hessian is the first times its transpose if there are many functions, and else the
   * second.
   */
  private final double[][] factor;

  private final double[][] matrix;
  private final double[] diagonal;

  /**
   * {@code freeStep} minimises the model under the evaluation's multipliers. The cuts are its last
   * functions.
   */
  StagePlanner(RateCuts cuts, LagrangianEvaluation at, QuasiNewton model, double[] freeStep) {
    this.cuts = cuts;
    this.at = at;
    this.model = model;
    this.freeStep = freeStep;
    double[][] jacobian = at.jacobian();
    count = jacobian.length;
    firstCut = count - cuts.count();
    boolean lowRank = model.hessian().isComplete() && count > freeStep.length;
    factor =
        Arrays.stream(jacobian, 0, lowRank ? count : 0)
            .map(row -> model.hessian().whiten(row, model.fixed()))
            .toArray(double[][]::new);
    matrix =
        Arrays.stream(jacobian, 0, lowRank ? 0 : count)
            .map(model::solve)
            .map(solved -> Doubles.of(count, k -> Doubles.dot(jacobian[k], solved)))
            .toArray(double[][]::new);
    diagonal =
        Doubles.of(
            count,
            j -> Math.max(1e-12, lowRank ? Doubles.dot(factor[j], factor[j]) : matrix[j][j]));
  }

  /** Aims {@code caution} times as far inside each window as the counts are expected to miss. */
  Plan plan(double caution) {
    double[] values = at.values().clone();
    List<RateWindow> windows = windows(levels());
    boolean isPartial = false;
    for (int j = 0; j < cuts.count(); j++) {
      RateWindow window = windows.get(j / 2);
      double value = cuts.value(j, window);
      double rows = (double) cuts.term(j).rows();
      double moved = Math.max(value, cuts.value(RateCuts.otherEnd(j), window));
      double inside =
          Math.min(
              caution * (0.5 + 0.5 * Math.sqrt(Math.max(0, moved) * rows)) / rows,
              Math.max(0, window.high() - window.low()) / 3);
      double most = 1.5 * TRUST * cuts.range(j);
      values[firstCut + j] = Math.min(value + inside, most);
      isPartial |= value > most;
    }
    double trusted = cuts.reading().bendOf(TRUST);
    for (double give = 1e-5; ; give *= 3) {
      double[] ridge = ridge(give);
      double[] lambda = maximize(values, ridge, new double[count][0]);
      double[] change = Doubles.minus(lambda, at.lambda());
      double[] pull = LagrangianEvaluation.combine(at.jacobian(), change);
      double[] step = Doubles.minus(freeStep, model.solve(pull));
      double bend = Doubles.dot(step, model.hessian().times(step));
      if (bend <= Math.max(trusted, Doubles.dot(freeStep, model.hessian().times(freeStep)))
          || give > 1e3) {
        for (int j = firstCut; j < count; j++) {
          values[j] -= ridge[j] * Math.max(0, change[j]);
        }
        return new Plan(values, lambda, isPartial || give > 0.01, step, windows);
      }
    }
  }

  /** A cut gives way by this share of what its multiplier's change moves it. */
  private double[] ridge(double give) {
    return Doubles.of(count, j -> (j < firstCut ? 1e-6 : give) * diagonal[j]);
  }

  /**
   * The model's multipliers. Each function also depends on some more variables of unit curvature,
   * by the slopes in {@code more}.
   */
  private double[] maximize(double[] values, double[] ridge, double[][] more) {
    double[] moved = LagrangianEvaluation.combine(more, at.lambda());
    DualHessian hessian =
        factor.length > 0
            ? DualHessian.lowRank(
                IntStream.range(0, count)
                    .mapToObj(j -> Doubles.join(factor[j], more[j]))
                    .toArray(double[][]::new),
                ridge)
            : DualHessian.dense(
                IntStream.range(0, count)
                    .mapToObj(
                        j ->
                            Doubles.of(
                                count,
                                k ->
                                    (matrix[j][k] + matrix[k][j]) / 2
                                        + Doubles.dot(more[j], more[k])))
                    .toArray(double[][]::new),
                ridge);
    return new DualStep(hessian, at.lambda(), 1, new boolean[count])
        .maximize(
            Doubles.of(
                count,
                j ->
                    values[j]
                        + Doubles.dot(at.jacobian()[j], freeStep)
                        - Doubles.dot(more[j], moved)),
            1,
            () -> false);
  }

  /** By constraint, as in {@link RateTerms#byConstraint}: the level that the model finds best. */
  private double[] levels() {
    List<int[]> constraints = cuts.terms().byConstraint();
    double[] levels = new double[constraints.size()];
    double[] mobility = new double[levels.length];
    double[][] slopes = new double[count][levels.length];
    double[] values = at.values().clone();
    for (int c = 0; c < levels.length; c++) {
      int[] own = constraints.get(c);
      RateConstraint rule = cuts.terms().get(own[0]).rule();
      if (rule.comparesGroups()) {
        double weight = Arrays.stream(own).mapToDouble(u -> cuts.terms().get(u).weight()).sum();
        double mean =
            Arrays.stream(own).mapToDouble(u -> cuts.terms().get(u).weight() * cuts.rate(u)).sum()
                / weight;
        double lowest = Arrays.stream(own).mapToDouble(cuts::rate).min().orElseThrow();
        double highest = Arrays.stream(own).mapToDouble(cuts::rate).max().orElseThrow();
        levels[c] =
            Doubles.clip((lowest + rule.lowestWith(highest)) / 2, rule.lowestWith(mean), mean);
        mobility[c] =
            Math.sqrt(
                LEVEL_MOBILITY
                    * Arrays.stream(own)
                        .mapToDouble(u -> diagonal[firstCut + 2 * u])
                        .min()
                        .orElseThrow());
      }
      for (int u : own) {
        RateWindow window = RateWindow.of(cuts.terms().get(u), levels[c]);
        for (int j = 2 * u; j < 2 * u + 2; j++) {
          values[firstCut + j] = cuts.value(j, window);
          slopes[firstCut + j][c] =
              rule.comparesGroups()
                  ? mobility[c]
                      * (RateCuts.isUpper(j) ? rule.highestWith(0) - rule.highestWith(1) : 1)
                  : 0;
        }
      }
    }
    double[] moved = LagrangianEvaluation.combine(slopes, maximize(values, ridge(1e-3), slopes));
    return Doubles.of(levels.length, c -> Doubles.clip(levels[c] - mobility[c] * moved[c], -1, 1));
  }

  /** By term. */
  private List<RateWindow> windows(double[] levels) {
    List<RateWindow> windows = new ArrayList<>();
    List<int[]> constraints = cuts.terms().byConstraint();
    for (int c = 0; c < levels.length; c++) {
      List<RateTerm> terms = Arrays.stream(constraints.get(c)).mapToObj(cuts.terms()::get).toList();
      double[] rates = Arrays.stream(constraints.get(c)).mapToDouble(cuts::rate).toArray();
      double level =
          terms.get(0).rule().comparesGroups()
              ? RateWindow.reachableLevel(terms, rates, levels[c])
              : 0;
      for (int u = 0; u < rates.length; u++) {
        windows.add(RateWindow.of(terms.get(u), level).inWholeRows(terms.get(u), rates[u]));
      }
    }
    return windows;
  }
}
