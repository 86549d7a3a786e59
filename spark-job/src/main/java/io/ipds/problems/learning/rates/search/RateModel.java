package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.solver.inner.Hessian;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * The search's problem near one reading: the smoothed aim plus the penalty, under the convex
 * constraints, the rates, and a fixed deviation of the scores. Without that last constraint a model
 * could sharpen its smoothed decisions, or meet a score gap, just by its scale.
 *
 * <p>The aim is weighted so that its rows' costs sum to that deviation. A row near the threshold
 * then pulls on the model about as hard as under the loss, so l1 and l2 keep their strength.
 */
final class RateModel {
  /**
   * The augmented Lagrangian's penalty on a rate, and on the share by which the deviation is off.
   */
  private static final double PENALTY = 20;

  private static final double PENALTY_ON_DEVIATION = 30;

  /**
   * The penalties grow by this share of the multipliers, or else large multipliers would drown
   * them.
   */
  private static final double PENALTY_GROWTH = 0.3;

  /** The inverse curvature of a level. It is large, so that the level follows the groups. */
  private static final double LEVEL_MOBILITY = 10;

  /**
   * A constraint that one step is to meet may end beyond its bound by about this share of its move.
   */
  private static final double FIRM = 0.05;

  /**
   * A step aims this share of its bound inside each convex constraint, so that a rough one meets
   * it.
   */
  private static final double CONVEX_MARGIN = 1e-4;

  /** How often a step that is too long is planned again, under a heavier Hessian. */
  private static final int MAX_SHORTENINGS = 10;

  /**
   * The multipliers and levels that go with a point.
   *
   * @param convex by convex function; the objective's is 1
   * @param levels by constraint, as in {@link RateTerms#byConstraint}; empty before the first step
   */
  record Duals(double[] convex, double[] byCut, double[] levels) {}

  /**
   * How a step is to be taken.
   *
   * @param weight of the Hessian, at the least
   * @param longest the squared length of the longest step that can be trusted, in the Hessian's
   *     norm
   * @param inWholeRows whether the levels must be ones that every group can reach
   * @param caution 0 to go by the smoothed rates. Else the counts are to hold after this step: see
   *     {@link RateCuts#cautiousValues}, also for {@code reach}
   */
  record Limits(
      double weight, double longest, boolean inWholeRows, double caution, double[] reach) {}

  /**
   * A planned step, the windows that it aims at, by how much it should lower the aim's loss, and
   * the share of the {@link PricedFit} in it, which is 0 if the reading lacks that fit.
   */
  record Step(
      double[] point,
      Duals duals,
      List<RateWindow> windows,
      double gain,
      boolean isShortened,
      double pricedShare) {}

  private final RateTarget target;
  private final LearningProblem problem;
  private final RateOracle.Reading at;
  private final Hessian hessian;
  private final Limits limits;
  private final RateCuts cuts;
  private final ElasticStep solver;
  private final double[] covariances;

  RateModel(
      RateTarget target,
      LearningProblem problem,
      RateOracle.Reading at,
      Hessian hessian,
      Limits limits) {
    this.target = target;
    this.problem = problem;
    this.at = at;
    this.hessian = hessian;
    this.limits = limits;
    cuts = new RateCuts(target.terms(), at.sums(), problem.data().scaling(), limits.caution() == 0);
    solver = new ElasticStep(at.point(), hessian, problem.regulariser().box());
    covariances = at.sums().covariances(problem.data().scaling(), at.meanFeatures());
  }

  Step step(Duals duals) {
    FeatureScaling scaling = problem.data().scaling();
    RateTarget.AimSlopes aim = target.aimSlopes(at.sums());
    double[] ofAim =
        Doubles.plus(
            Doubles.times(aim.ofNegative(), at.sums().cell(0, false).gradient(scaling)),
            aim.ofPositive(),
            at.sums().cell(0, true).gradient(scaling));
    double[] slope =
        Doubles.plus(
            problem.regulariser().plusGradient(ofAim, at.point()),
            target.pull() / target.deviation(),
            Doubles.minus(covariances, target.plainCovariances()));

    double[] from = duals.levels().length > 0 ? duals.levels() : cuts.nearestLevels();
    ElasticStep.Constraints soft = constraints(duals, from);
    double[] towardPriced = scaling.gradient(at.sums().pricedSlopes, 1);
    double pricedShare = pricedShare(slope, towardPriced, soft);
    Doubles.add(slope, pricedShare, towardPriced);
    ElasticStep.End end = trusted(slope, soft);
    double[] wanted = Doubles.plus(from, mobility(), end.extraMove());
    double[] levels = limits.inWholeRows() ? cuts.reachable(wanted) : wanted;
    List<RateWindow> windows = cuts.windows(levels, limits.inWholeRows());
    if (!Arrays.equals(levels, wanted)) {
      end = trusted(slope, soft.held(values(cuts.values(windows)), soft.softness()));
    }
    // A shortened step needs more force, which would wind the multipliers up.
    double[] lambda = Doubles.mix(1 / end.weight(), end.multipliers(), soft.multipliers());
    if (limits.caution() > 0) {
      end =
          trusted(
              slope,
              soft.held(
                  values(cuts.cautiousValues(windows, limits.caution(), limits.reach())),
                  firm(soft)));
    }
    double[] ofConvex = Arrays.copyOf(lambda, firstCut());
    ofConvex[0] = 1;
    return new Step(
        end.point(),
        new Duals(ofConvex, Arrays.copyOfRange(lambda, firstCut(), lambda.length), levels),
        windows,
        -Doubles.dot(ofAim, Doubles.minus(end.point(), at.point())) / aim.factor(),
        end.weight() > limits.weight(),
        pricedShare);
  }

  private double pricedShare(
      double[] slope, double[] towardPriced, ElasticStep.Constraints constraints) {
    if (at.sums().squaredPricedSlopes == 0) {
      return 0;
    }
    double[] change =
        Doubles.minus(
            solver.solve(Doubles.plus(slope, 1, towardPriced), 1, constraints).point(),
            solver.solve(slope, 1, constraints).point());
    return PricedFit.share(change, hessian, problem.regulariser().modulus(), at.sums());
  }

  private ElasticStep.End trusted(double[] slope, ElasticStep.Constraints constraints) {
    double weight = limits.weight();
    for (int shortenings = 0; ; shortenings++) {
      ElasticStep.End end = solver.solve(slope, weight, constraints);
      double[] step = Doubles.minus(end.point(), at.point());
      double excess = Doubles.dot(step, hessian.times(step)) / limits.longest();
      if (!(excess > 1) || shortenings == MAX_SHORTENINGS) {
        return end;
      }
      weight *= Math.max(2, Math.sqrt(excess));
    }
  }

  private double mobility() {
    return Math.sqrt(LEVEL_MOBILITY / target.deviation());
  }

  /**
   * The step's constraints are the deviation, in the objective's place, then the convex ones, and
   * then the cuts.
   */
  private int firstCut() {
    return problem.functions().count();
  }

  private double[] values(double[] ofCuts) {
    double margin = CONVEX_MARGIN * Math.pow(Math.max(1, limits.caution()), 2);
    return Doubles.join(
        Doubles.of(
            firstCut(),
            j ->
                j == 0
                    ? at.sums().deviation() / target.deviation() - 1
                    : at.convex().values()[j]
                        + target.convexMargins()[j]
                        + margin * Math.abs(problem.functions().bound(j))),
        ofCuts);
  }

  private ElasticStep.Constraints constraints(Duals duals, double[] levels) {
    double deviation = target.deviation();
    double[][] gradients =
        Stream.concat(Arrays.stream(at.convex().jacobian()), Arrays.stream(cuts.gradients()))
            .toArray(double[][]::new);
    gradients[0] =
        Doubles.times(
            1 / (Math.max(at.sums().deviation(), 1e-3 * deviation) * deviation), covariances);
    double[][] inLevels = cuts.slopesInLevels();
    double[][] extra = new double[gradients.length][];
    Arrays.setAll(
        extra,
        j ->
            j < firstCut()
                ? new double[levels.length]
                : Doubles.times(mobility(), inLevels[j - firstCut()]));
    double force = deviation + PENALTY_GROWTH * Doubles.sum(duals.byCut());
    double[] softness =
        Doubles.of(
            gradients.length,
            j -> {
              if (j >= firstCut()) {
                return Math.pow(target.terms().get((j - firstCut()) / 2).unit(), 2)
                    / (PENALTY * force);
              }
              return j == 0
                  ? 1 / (PENALTY_ON_DEVIATION * force)
                  : Math.max(1e-12, FIRM * FIRM * give(gradients[j]));
            });
    double[] multipliers = Doubles.join(duals.convex(), duals.byCut());
    // The deviation gathers no multiplier, so it yields to a convex constraint that needs another.
    multipliers[0] = 0;
    boolean[] isEquality = new boolean[gradients.length];
    isEquality[0] = true;
    return new ElasticStep.Constraints(
        values(cuts.values(cuts.windows(levels, false))),
        gradients,
        extra,
        softness,
        multipliers,
        isEquality);
  }

  /** The softness under which this one step meets the constraints. */
  private double[] firm(ElasticStep.Constraints soft) {
    return Doubles.of(
        soft.softness().length,
        j ->
            Doubles.clip(
                FIRM * give(soft.gradients()[j]), 1e-4 * soft.softness()[j], soft.softness()[j]));
  }

  /** How far a multiplier of 1 moves the function with this gradient. */
  private double give(double[] gradient) {
    return Doubles.dot(gradient, hessian.solve(gradient, new boolean[gradient.length]))
        / limits.weight();
  }
}
