package io.ipds.problems.learning.spec;

import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.risk.Risk;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What to fit, as the job file says it.
 *
 * @param folds present if l2 is yet to be chosen, by cross-validation
 * @param autoL2 whether l2 is or was to be chosen, in that way or with the terms
 * @param risk present for the objectives that have a multiplier for each row
 * @param objective its rows; with several groups, the worst of them counts
 * @param confidence the probability with which the rates must hold on new rows
 * @param weightsAreCounts whether a row of weight k stands for k independent rows
 */
public record LearningSpec(
    Loss loss,
    double l2,
    OptionalInt folds,
    boolean autoL2,
    double l1,
    Intercept intercept,
    boolean standardize,
    Terms terms,
    Selection objective,
    Optional<Risk> risk,
    List<GroupConstraint> constraints,
    List<CoefficientBound> bounds,
    List<RateConstraint> rates,
    Aim aim,
    Optional<Double> confidence,
    boolean weightsAreCounts) {

  /** The values of the {@code intercept} key. */
  public enum Intercept {
    /** The ridge pulls it toward b0. */
    PENALIZED,
    /** The penalty leaves it out. */
    FREE,
    /** It is 0, and numeric features are not centred. */
    NONE
  }

  /**
   * A bound on each group of some rows.
   *
   * @param key where the job states it, such as constraints[0]
   */
  public record GroupConstraint(String key, ConstraintType type, Selection rows, double atMost) {}

  /**
   * Bounds on a coefficient in original units; on every level of a text feature, unless one is
   * named.
   */
  public record CoefficientBound(
      String key, String feature, Optional<String> level, double atLeast, double atMost) {}

  public LearningSpec {
    if (!(l2 >= 0 && Double.isFinite(l2))) {
      throw new Refusal("l2 must be at least 0, or auto, but is " + l2);
    }
    if (!(l1 >= 0 && Double.isFinite(l1))) {
      throw new Refusal("l1 must be at least 0, but is " + l1);
    }
  }

  /**
   * The objective's selection, then each convex constraint's, then each rate constraint's, then all
   * rows.
   */
  public List<Selection> selections() {
    return Stream.of(
            Stream.of(objective),
            constraints.stream().map(GroupConstraint::rows),
            rates.stream().map(RateConstraint::rows),
            Stream.of(Selection.ALL))
        .flatMap(s -> s)
        .toList();
  }

  /** Whether the penalty leaves the intercept out. */
  public boolean freeIntercept() {
    return intercept == Intercept.FREE;
  }

  public boolean hasIntercept() {
    return intercept != Intercept.NONE;
  }

  /** The numbers of the groups of rate constraint k. */
  public IntStream groupsOfRate(int k, GroupIndex groups) {
    int selection = 1 + constraints.size() + k;
    return IntStream.range(groups.first(selection), groups.first(selection + 1));
  }

  /** With l2 chosen. */
  public LearningSpec withL2(double chosen) {
    return new LearningSpec(
        loss,
        chosen,
        OptionalInt.empty(),
        autoL2,
        l1,
        intercept,
        standardize,
        terms,
        objective,
        risk,
        constraints,
        bounds,
        rates,
        aim,
        confidence,
        weightsAreCounts);
  }

  /** With these in place of its own. */
  public LearningSpec withDecisions(List<RateConstraint> otherRates, Aim otherAim) {
    return new LearningSpec(
        loss,
        l2,
        folds,
        autoL2,
        l1,
        intercept,
        standardize,
        terms,
        objective,
        risk,
        constraints,
        bounds,
        otherRates,
        otherAim,
        confidence,
        weightsAreCounts);
  }

  /**
   * Whether the objective or a constraint counts a classifier's decisions, so that the model is
   * searched for.
   */
  public boolean countsDecisions() {
    return aim.isStated() || !rates.isEmpty();
  }

  /** A number that rises as any one bound is loosened. */
  public double looseness() {
    return Stream.of(
            rates.stream().flatMap(rule -> Stream.of(rule.atMost(), -rule.atLeast())),
            constraints.stream().map(GroupConstraint::atMost),
            bounds.stream().flatMap(bound -> Stream.of(bound.atMost(), -bound.atLeast())))
        .flatMap(ends -> ends)
        .filter(Double::isFinite)
        .reduce(0.0, Double::sum);
  }

  /**
   * Whether the column is monotone, or has bounds on its coefficients. Those would not hold for the
   * whole score if it had further terms.
   */
  public boolean isBounded(String column) {
    return bounds.stream().anyMatch(bound -> bound.feature().equalsIgnoreCase(column));
  }

  /** Whether trial fits choose the same terms for both, given that they ask for the same. */
  public boolean triesAs(LearningSpec other) {
    return loss.equals(other.loss)
        && objective.where().equals(other.objective.where())
        && weightsAreCounts == other.weightsAreCounts
        && (terms.auto() || l2 == other.l2)
        && bounds.stream().allMatch(bound -> other.isBounded(bound.feature()))
        && other.bounds.stream().allMatch(bound -> isBounded(bound.feature()));
  }

  public boolean constrainsRows() {
    return !constraints.isEmpty() || !rates.isEmpty();
  }

  /** Without a stated aim and the constraints on rows. Those on coefficients stay. */
  public LearningSpec unconstrained() {
    return new LearningSpec(
        loss,
        l2,
        folds,
        autoL2,
        l1,
        intercept,
        standardize,
        terms,
        objective,
        risk,
        List.of(),
        bounds,
        List.of(),
        new Aim.FewestErrors(),
        Optional.empty(),
        weightsAreCounts);
  }

  /** About the loss's curvature in the score, which is the unit of l2. No bound depends on it. */
  public double unitOfL2(Moments labels) {
    double unit = unitOfScore(labels);
    return Math.min(
        loss instanceof KinkedLoss ? 1 / unit : loss.typicalCurvature(labels.mean()),
        loss.maxSlope() / unit);
  }

  /** About how far the scores of a good model spread. */
  public double unitOfScore(Moments labels) {
    // Without an intercept, the features must supply the labels' mean too.
    double size =
        hasIntercept() ? labels.deviation() : Math.hypot(labels.deviation(), labels.mean());
    return loss.isOfResidual() && size > 0 ? size : 1;
  }
}
