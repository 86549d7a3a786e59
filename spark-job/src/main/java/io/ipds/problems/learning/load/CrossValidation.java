package io.ipds.problems.learning.load;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.RowLottery;
import io.ipds.problems.learning.solve.WarmStart;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Chooses l2 on loaded rows. It tries powers of ten until the best one has a neighbour on each
 * side, and takes the lowest point of the parabola through those three. The trials leave out the
 * constraints on rows, which a fold may be unable to meet. Only one fold's copy of the rows exists
 * at a time.
 */
final class CrossValidation {
  private static final double TRIAL_TOLERANCE = 1e-4;
  private static final double MAX_PASSES_OF_A_TRIAL = 100;
  private static final int MAX_POWERS = 14;

  /** The search goes on past an end only while that is better than its neighbour by this share. */
  private static final double LEAST_GAIN = 1e-4;

  private final LearningData data;
  private final LearningSpec spec;
  private final int folds;
  private final SolveContext context;

  /** The rows of which a pass is counted. */
  private final long allRows;

  /** By the power of ten. */
  private final NavigableMap<Integer, Double> heldOut = new TreeMap<>();

  /** By the power of ten: the model of the last fold. */
  private final NavigableMap<Integer, WarmStart> models = new TreeMap<>();

  private CrossValidation(
      LearningData data, LearningSpec spec, SolveContext context, long allRows) {
    this.data = data;
    this.spec = spec.unconstrained();
    folds = spec.folds().orElseThrow();
    this.context = context;
    this.allRows = allRows;
  }

  private static void requirePasses(LearningSpec spec, Settings settings) {
    int needed = 20 * spec.folds().orElseThrow();
    if (settings.maxPasses() < needed) {
      throw new Refusal(
          "l2 = auto fits many models, so it needs solver.max-passes of at least "
              + needed
              + ": raise it, or give l2 a number");
    }
  }

  /** Charges the context's budget. Under confidence, the rows of its test are left out. */
  static ChosenL2 run(LearningData data, LearningSpec spec, SolveContext context) {
    requirePasses(spec, context.settings());
    long rows = data.statistics().rows();
    if (spec.confidence().isEmpty()) {
      return new CrossValidation(data, spec, context, rows).choose();
    }
    try (LearningData seen = data.withoutTestRows(spec, context.settings().seed())) {
      return new CrossValidation(seen, spec, context, rows).choose();
    }
  }

  private ChosenL2 choose() {
    double before = context.budget().cost().passes();
    int guess =
        (int)
            Math.round(
                Math.log10(
                    Doubles.clip(
                        30 * spec.unitOfL2(data.statistics().label()) / data.statistics().rows(),
                        1e-100,
                        1e100)));
    for (List<Integer> powers = List.of(guess + 1, guess, guess - 1);
        !powers.isEmpty();
        powers = nextPowers()) {
      tryOnEachFold(powers);
    }
    SortedMap<Double, Double> byL2 = new TreeMap<>();
    heldOut.forEach((power, loss) -> byL2.put(l2(power), loss));
    double chosen =
        new BigDecimal(l2(best()) * Math.pow(10, shiftToVertex(best())))
            .round(new MathContext(2))
            .doubleValue();
    context.listener().note("cross-validation chose l2 = " + chosen);
    return new ChosenL2(
        chosen,
        folds,
        byL2,
        context.budget().cost().passes() - before,
        Objects.requireNonNull(models.get(best())));
  }

  private static double l2(int power) {
    return Double.parseDouble("1e" + power);
  }

  /** Of equals, the highest. */
  private int best() {
    return Collections.min(heldOut.descendingMap().entrySet(), Map.Entry.comparingByValue())
        .getKey();
  }

  private double loss(int power) {
    return heldOut.getOrDefault(power, Double.NaN);
  }

  private List<Integer> nextPowers() {
    int best = best();
    int outward = best == heldOut.firstKey() ? -1 : best == heldOut.lastKey() ? 1 : 0;
    boolean gains =
        loss(best - outward) - loss(best) > LEAST_GAIN * loss(best)
            || Double.isInfinite(loss(best));
    if (outward == 0 || !gains || heldOut.size() >= MAX_POWERS) {
      return List.of();
    }
    // The fit itself keeps half of the passes.
    if (!context.budget().affords(context.budget().cost().passes()) || context.budget().isSpent()) {
      context
          .listener()
          .warn(
              "the solver's limits ended the search for l2 early: raise them, or give l2 a number");
      return List.of();
    }
    return List.of(best + outward);
  }

  private double shiftToVertex(int best) {
    double bend = loss(best - 1) - 2 * loss(best) + loss(best + 1);
    return bend > 0 && Double.isFinite(bend) ? (loss(best - 1) - loss(best + 1)) / (2 * bend) : 0;
  }

  private void tryOnEachFold(List<Integer> powers) {
    RowLottery lottery = RowLottery.of("folds", context.settings().seed(), data.statistics());
    for (int fold = 0; fold < folds; fold++) {
      context
          .listener()
          .note(
              "cross-validation: fold "
                  + (fold + 1)
                  + " of "
                  + folds
                  + ", l2 = "
                  + powers.stream().map(CrossValidation::l2).toList());
      LearningData.Split split = data.split(lottery, (double) fold / folds, (fold + 1.0) / folds);
      try {
        requireEnoughRows(split);
        for (int power : powers) {
          tryOn(split, power, powers.size() * (folds - fold));
        }
      } finally {
        split.close();
      }
    }
  }

  private void requireEnoughRows(LearningData.Split split) {
    if (!split.training().hasEnoughClasses()
        || split.training().groups(spec).first(1) == 0
        || split.heldOut().groups(spec).first(1) == 0) {
      throw new Refusal(
          "l2 = auto: "
              + data.statistics().inputRows()
              + " rows are too few for folds = "
              + folds
              + ", since each fold needs rows of the objective, and each fit both classes: use fewer folds, or give l2 a number");
    }
  }

  /** {@code trialsLeft} share half of the passes that the limit leaves. */
  private void tryOn(LearningData.Split split, int power, int trialsLeft) {
    Budget budget = context.budget();
    Settings asked = context.settings();
    Settings rough =
        Settings.defaults()
            .withSeed(asked.seed())
            .withTolerance(Math.max(TRIAL_TOLERANCE, asked.tolerance()))
            .withAbsoluteTolerance(asked.absoluteTolerance())
            .withMaxPasses(
                Doubles.clip(
                    (asked.maxPasses() - budget.cost().passes()) / 2 / trialsLeft,
                    1,
                    MAX_PASSES_OF_A_TRIAL))
            .withMaxSeconds(
                Math.max(1e-3, (asked.maxSeconds() - budget.cost().seconds()) / 2 / trialsLeft));
    SolveContext own = SolveContext.start(rough);
    LearningSpec tried = spec.withL2(l2(power));
    // Another fold's model under the same l2 is nearer than this fold's under another.
    Optional<WarmStart> start =
        Stream.of(power, power + 1, power - 1)
            .map(models::get)
            .filter(Objects::nonNull)
            .findFirst();
    WarmStart fitted = split.training().trial(tried, own, start);
    models.put(power, fitted);
    budget.charge(own.budget().cost(), (double) split.training().statistics().rows() / allRows);
    double loss = split.heldOut().dataTerm(tried, fitted.model(), split.training(), budget);
    budget.chargeRead(split.heldOut().statistics().rows(), allRows, false, true);
    heldOut.merge(power, Double.isNaN(loss) ? Double.POSITIVE_INFINITY : loss / folds, Double::sum);
  }
}
