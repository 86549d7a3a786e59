package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.HessianPattern;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.solver.Certificate;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.StageLoop;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;

/**
 * Searches for the best model that meets the rates. It first makes a {@link RateDescent} from the
 * plain fit. That is no convex problem, so if the rates turn out to cost much, it anneals from
 * several other thresholds. On large data those run on a sample, and only a clearly better one goes
 * on with all rows.
 */
final class RateSearch {
  /** A sample has this many rows, or more for many coefficients. */
  private static final double SAMPLE_ROWS = 6000;

  private static final double SAMPLE_ROWS_PER_COEFFICIENT = 40;

  /** A sample is drawn if it would have at most this share of the rows. */
  private static final double MAX_SAMPLE_SHARE = 0.6;

  /**
   * No further start is tried once the search has taken this many passes, on all rows or on the
   * sample.
   */
  private static final double PASSES_OF_STARTS = 85;

  private static final double SAMPLE_PASSES_OF_STARTS = 40;

  /**
   * Other starts are tried only if the rates cost more than this share of what the plain fit gains
   * over a constant.
   */
  private static final double LITTLE = 0.25;

  /**
   * If they still cost more than this share on a small table, the {@link PricedFit} gets a descent
   * too.
   */
  private static final double MOST = 0.5;

  private static final double PASSES_OF_LAST_START = 110;

  /** By how many rows for each coefficient a descent seems better on its own sample than it is. */
  private static final double OPTIMISM = 0.5;

  /** From this many rows on, a pass is dear. */
  private static final long MANY_ROWS = 200_000;

  private static final int ANNEALING_STEPS = 20;
  private static final int SAMPLE_ANNEALING_STEPS = 14;
  private static final int SETTLING_STEPS = 8;

  /** The settling steps of full length: after annealing, and without it. */
  private static final int FREE_STEPS = 2;

  private static final int FREE_STEPS_FROM_AFAR = 8;
  private static final int FREE_STEPS_ON_MANY_ROWS = 4;

  /** See {@link RateDescent.Plan}. */
  private static final double ACCURACY = 1e-3;

  private static final double ACCURACY_ON_MANY_ROWS = 3e-3;

  /**
   * The last width is this times the fourth root of the coefficients over the rows, within the two
   * limits.
   */
  private static final double WIDTH = 0.3;

  private static final double MIN_WIDTH = 0.06;
  private static final double MAX_WIDTH = 0.25;

  /** Scores that vary less than this are all alike, and leave nothing to search. */
  private static final double LEAST_DEVIATION = 1e-6;

  private final LearningProblem problem;
  private final SolveContext context;
  private final StageLoop loop;
  private final RateOracle oracle;
  private final RateOracle.Reading plain;
  private RateCandidates candidates;

  /** Counts the plain fit, in one pass. The certificate is kept at the best model so far. */
  RateSearch(
      LearningProblem problem,
      SolveContext context,
      StageLoop loop,
      Certificate certificate,
      double[] plainFit) {
    this.problem = problem;
    this.context = context;
    this.loop = loop;
    oracle = new RateOracle(problem, context.budget());
    plain = oracle.count(plainFit);
    candidates =
        new RateCandidates(
            problem, context.settings(), RateTarget.of(problem, plain), certificate, plain);
    loop.record(0);
  }

  /** See {@link RateCandidates#best}. */
  List<RateCandidates.Counted> best() {
    return candidates.best();
  }

  RateTarget target() {
    return candidates.target();
  }

  /** The counts of the fit without the rates. */
  RateOracle.Reading plain() {
    return plain;
  }

  /** By how much the aim's loss rises for a unit of a multiplier's constraint. */
  double pricePerMultiplier() {
    return 1 / target().aimSlopes(plain.sums()).factor();
  }

  private boolean canSearch() {
    return target().deviation() > LEAST_DEVIATION && !context.budget().isSpent();
  }

  /**
   * {@code earlier} is the answer to a like problem, with the multipliers of the cuts. The first
   * descent starts there.
   */
  void run(Optional<Snapshot> earlier) {
    double before = context.budget().cost().passes();
    RateModel.Duals none = candidates.noDuals();
    if (earlier.isPresent()) {
      settle(
          earlier.get().x(),
          new RateModel.Duals(none.convex(), earlier.get().multipliers(), none.levels()));
    } else {
      settle(RateStarts.nearest(plain, candidates), none);
    }
    if (!canSearch() || candidates.costsAtMost(LITTLE)) {
      return;
    }
    List<double[]> starts = RateStarts.of(plain, candidates);
    HessianPattern pattern = problem.data().scaling().hessianPattern();
    double sampleRows = Math.max(SAMPLE_ROWS, SAMPLE_ROWS_PER_COEFFICIENT * pattern.headSize());
    if (pattern.isDense() && sampleRows <= MAX_SAMPLE_SHARE * problem.data().statistics().rows()) {
      betterOnSample(starts, sampleRows).ifPresent(found -> settle(found.x(), found.duals()));
      return;
    }
    // No sample could stand for wide rows, so unless they are few they get one further start.

    for (double[] x : starts.subList(0, isSmall() ? starts.size() : 1)) {
      if (canSearch()
          && !candidates.costsAtMost(0)
          && context.budget().cost().passes() - before < PASSES_OF_STARTS) {
        descend(
            x,
            none,
            new RateDescent.Plan(
                affordableSteps(), FREE_STEPS, SETTLING_STEPS, lastWidth(plain), ACCURACY, 0));
      }
    }
    if (isSmall()
        && !candidates.costsAtMost(MOST)
        && context.budget().cost().passes() - before < PASSES_OF_LAST_START) {
      settle(RateStarts.nearest(plain, candidates), none, true);
    }
  }

  /** Goes on from the best model under other margins, and forgets the candidates so far. */
  void runUnder(RateTerms terms, double[] convexMargins) {
    RateCandidates.Counted from = best().get(0);
    candidates =
        new RateCandidates(
            problem,
            context.settings(),
            target().under(terms, convexMargins),
            candidates.certificate(),
            plain);
    settle(from.x(), from.duals());
  }

  /** Whether the table is too small for a sample. */
  private boolean isSmall() {
    return problem.data().statistics().rows() <= SAMPLE_ROWS / MAX_SAMPLE_SHARE;
  }

  /** On a small table the priced fit would cost errors in training, and save none on new rows. */
  private void settle(double[] x, RateModel.Duals duals) {
    settle(x, duals, !isSmall());
  }

  private void settle(double[] x, RateModel.Duals duals, boolean withPricedFit) {
    boolean isLarge = problem.data().statistics().rows() >= MANY_ROWS;
    if (canSearch()) {
      descend(
          x,
          duals,
          new RateDescent.Plan(
              0,
              isLarge ? FREE_STEPS_ON_MANY_ROWS : FREE_STEPS_FROM_AFAR,
              SETTLING_STEPS,
              lastWidth(plain),
              isLarge ? ACCURACY_ON_MANY_ROWS : ACCURACY,
              withPricedFit ? PricedFit.firstShare(problem) : 0));
    }
  }

  private void descend(double[] x, RateModel.Duals duals, RateDescent.Plan plan) {
    loop.run(
        new RateDescent(
            candidates, oracle, context, new RateDescent.Start(x, duals, plain.sums()), plan));
  }

  /** Under a low limit on passes, annealing leaves half of them for settling. */
  private int affordableSteps() {
    int steps = ANNEALING_STEPS;
    while (steps > 0 && !context.budget().affords(2 * steps)) {
      steps--;
    }
    return steps;
  }

  /**
   * A narrower width follows the errors more closely, but fewer of the rows that were read have a
   * say, so it fits their noise.
   */
  private static double lastWidth(RateOracle.Reading of) {
    return Doubles.clip(
        WIDTH * Math.pow((double) of.point().length / of.sums().convex().rows(), 0.25),
        MIN_WIDTH,
        MAX_WIDTH);
  }

  /**
   * Where the best descent on a sample ends, if that is clearly better there than the best model so
   * far.
   */
  private Optional<RateDescent.Start> betterOnSample(List<double[]> starts, double rows) {
    Optional<RateDescent.Start> best = Optional.empty();
    try (TrainingSet sample =
        RateSample.of(problem.data(), plain.sums(), rows, context.settings().seed())) {
      SolveContext nested = SolveContext.nested(context.settings(), context.budget().sparing(2));
      RateOracle onSample =
          new RateOracle(LearningProblem.of(sample, problem.spec()), nested.budget());
      RateOracle.Reading first = onSample.count(plain.point());
      RateTarget target = RateTarget.of(onSample.problem(), first);
      Certificate certificate = Certificate.ofFeasibility(context.settings());
      RateCandidates own =
          new RateCandidates(problem, context.settings(), target, certificate, first);
      RateDescent.Plan plan =
          new RateDescent.Plan(
              SAMPLE_ANNEALING_STEPS, FREE_STEPS, 0, lastWidth(first), ACCURACY, 0);
      // A descent flatters itself on its own sample, by about this share of the rows.
      double optimism = OPTIMISM * first.point().length / first.sums().convex().rows();
      double unit = target.lossUnit(first.sums());
      double least =
          target.aim().loss(onSample.count(best().get(0).x()).confusion(0))
              + unit * ((best().get(0).excess() > 0 ? 1 : 0) - optimism);
      int passes = 0;
      for (double[] x : starts) {
        if (passes >= SAMPLE_PASSES_OF_STARTS
            || nested.budget().isSpent()
            || !(target.deviation() > LEAST_DEVIATION)) {
          break;
        }
        RateDescent descent =
            new RateDescent(
                own, onSample, nested, new RateDescent.Start(x, own.noDuals(), first.sums()), plan);
        RateDescent.State end = StageLoop.nested(nested, certificate).run(descent);
        passes += 1 + end.steps();
        if (end.at().isFinite() && descent.merit(end) < least) {
          least = descent.merit(end);
          // A sample that lacks a group has other cuts.
          boolean hasAllTerms = target.terms().size() == target().terms().size();
          best =
              Optional.of(
                  new RateDescent.Start(
                      end.at().point(),
                      hasAllTerms ? end.duals() : candidates.noDuals(),
                      plain.sums()));
        }
      }
    } catch (LearningOracle.GroupMissing sampleLacksAGroup) {
      return best;
    }
    return best;
  }

  /**
   * The model at each threshold that changes a count, by one pass unless it is the plain fit. Their
   * excess is that of the rates alone. Empty if the threshold is not free, or no pass is left.
   */
  List<RateCandidates.Counted> thresholds(double[] x) {
    boolean isPlain = Arrays.equals(x, plain.point());
    if (candidates.boundsALoss() || !(isPlain || canSearch())) {
      return List.of();
    }
    return candidates.atEveryThreshold(isPlain ? plain : oracle.count(x));
  }
}
