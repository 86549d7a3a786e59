package io.ipds.problems.learning.rates.search;

import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rates.ConfidenceTest;
import io.ipds.problems.learning.rates.TestObstacles;
import io.ipds.problems.learning.rates.TestPower;
import io.ipds.problems.learning.rates.TestSplit;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.Refusal;
import io.ipds.solver.SolveContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds a model whose rates hold on new rows. It fits on some of the training rows, under several
 * margins, and tests a {@link TestSequence} of those models on the other rows until one fails. The
 * order is fixed before the first test, so the whole sequence errs no more often than one test
 * does: the fixed-sequence rule of Learn then Test.
 */
final class ConfidentSearch implements AutoCloseable {
  /**
   * The margins beyond what the test itself needs, in deviations of the test's rate from the fit's:
   * for about an even chance, a good one and a near certainty.
   */
  private static final double[] SPARE_DEVIATIONS = {0.5, 1.8, 3.5};

  /** The margins of a window's two ends take at most this share of it. */
  private static final double MOST_OF_WINDOW = 0.9;

  /** A margin that worsens the objective by more than this share of it draws a warning. */
  private static final double COSTLY = 0.5;

  /** A convex excess that is found by a subtraction is taken as none below this. */
  private static final double ROUNDING = 1e-12;

  /**
   * What the test found.
   *
   * @param models in original units, the best first; the best without a margin if none passed
   * @param note what kept a model, or a better one, from passing
   */
  record Tested(List<double[]> models, boolean passed, String note) {}

  private final LearningProblem problem;
  private final SolveContext context;
  private final ConfidenceTest test;
  private final TestObstacles obstacles;
  private final TestPower power;
  private final TestSplit split;
  private final Shards<Block> fitRows;
  private final LearningProblem fitted;

  /** Why no model can be tested; empty if one can. */
  private final String untestable;

  /** Warns, before any fit, if no model can pass. */
  ConfidentSearch(LearningProblem problem, SolveContext context) {
    this.problem = problem;
    this.context = context;
    TrainingSet all = problem.data();
    long seed = context.settings().seed();
    test = new ConfidenceTest(problem.spec(), all, seed);
    obstacles = new TestObstacles(test);
    power = TestPower.at(test.level());
    split = TestSplit.of(problem.spec(), seed, all.blocks(), all.statistics());
    double[][] sizes = countTestRows(List.of()).get(0);
    fitRows = split.fitRows(all.blocks());
    try {
      fitted = problemOn(fitRows.forSolve(context.budget()));
      untestable = obstacles.untestable(sizes, fitted.data().groups());
      String inTheWay = untestable + obstacles.hopeless(sizes);
      if (!inTheWay.isEmpty()) {
        context
            .listener()
            .warn("confidence cannot be reached." + inTheWay + obstacles.countsHint());
      }
    } catch (RuntimeException e) {
      fitRows.close();
      throw e;
    }
  }

  private LearningProblem problemOn(Shards<Block> rows) {
    LearningSpec spec = problem.spec();
    TrainingSet all = problem.data();
    DataStatistics statistics = all.statistics().ofPart(rows);
    GroupIndex groups = all.groups().ofPart(statistics);
    if (!(statistics.label().range() > 0)
        || IntStream.range(0, spec.selections().size())
            .anyMatch(k -> groups.first(k) == groups.first(k + 1))) {
      throw new Refusal(
          "confidence keeps "
              + Math.round(100 * split.share())
              + "% of the "
              + all.statistics().rows()
              + " rows for its test, and the others lack a class or the rows of some where: use more rows, or remove confidence."
              + obstacles.countsHint());
    }
    FeatureScaling scaling = new FeatureScaling(statistics, spec.standardize(), spec.loss());
    return LearningProblem.of(
        new TrainingSet(rows, statistics, rows.share(new BlockLayout(scaling, groups))), spec);
  }

  /** For result.json's {@code confidence}. */
  Map<String, Object> fields() {
    return test.claim(split);
  }

  /** The problem on the rows that the search may see. */
  LearningProblem fitted() {
    return fitted;
  }

  /** The search must be on {@link #fitted}. */
  Tested run(RateSearch search) {
    search.run(Optional.empty());
    RateCandidates.Counted withoutMargin = search.best().get(0);
    return untestable.isEmpty()
        ? test(modelsToTest(search), withoutMargin)
        : failed(withoutMargin, untestable);
  }

  private Tested failed(RateCandidates.Counted withoutMargin, String why) {
    return new Tested(List.of(coefficients(withoutMargin)), false, why + obstacles.countsHint());
  }

  private double[] coefficients(RateCandidates.Counted model) {
    return problem.coefficientsOf(fitted, model.x());
  }

  /** It reads only the fit's rows. */
  private List<RateCandidates.Counted> modelsToTest(RateSearch search) {
    RateTerms terms = search.target().terms();
    TestSequence sequence = new TestSequence(terms, power, rowsPerWeight());
    // A model with no margin on a convex constraint would often break it on all training rows.
    if (fitted.functions().count() == 1) {
      search.thresholds(search.plain().point()).forEach(model -> sequence.offer(model, false));
      offerBest(search, sequence);
    }
    for (double spare : SPARE_DEVIATIONS) {
      RateCandidates.Counted near = search.best().get(0);
      search.runUnder(
          new RateTerms(
              terms.list().stream()
                  .map(term -> term.withMargin(margin(term, near, spare)))
                  .toList()),
          convexMargins(power.deviations() + spare, search.target().deviation()));
      offerBest(search, sequence);
    }
    List<RateCandidates.Counted> models = sequence.models();
    return models.isEmpty() ? search.best().subList(0, 1) : models;
  }

  /** Offers the search's best model at every threshold, if it keeps its convex margins. */
  private static void offerBest(RateSearch search, TestSequence sequence) {
    RateCandidates.Counted best = search.best().get(0);
    if (best.excess() - search.target().terms().excess(best::confusion) <= ROUNDING) {
      sequence.offer(best, true);
      search.thresholds(best.x()).forEach(model -> sequence.offer(model, true));
    }
  }

  /** The test takes a row with a sampling weight only by a chance, which is 1 for the heaviest. */
  private TestSequence.RowsPerWeight rowsPerWeight() {
    double odds = split.share() / (1 - split.share());
    DataStatistics statistics = fitted.data().statistics();
    return problem.spec().weightsAreCounts()
        ? new TestSequence.RowsPerWeight(1, odds)
        : new TestSequence.RowsPerWeight(
            statistics.rows() / statistics.label().weight(), odds / statistics.maxWeight());
  }

  /** The two groups of a comparison each keep a part of its margin. */
  private double margin(RateTerm term, RateCandidates.Counted near, double spare) {
    RateConstraint rule = term.rule();
    TestPower.Seen seen = rowsPerWeight().seen(term, near);
    double rate =
        rule.comparesGroups()
            ? seen.rate()
            : Double.isFinite(rule.atLeast()) ? rule.atLeast() : rule.atMost();
    double rows = Math.max(1, seen.testRows());
    double widening = seen.fitRows() > 0 ? seen.widening() : 1;
    double deviation =
        Math.sqrt((rate * (1 - rate) + 1 / rows) / rows / (rule.comparesGroups() ? 2 : 1));
    boolean twoSided = rule.comparesGroups() || Double.isFinite(rule.atMost() - rule.atLeast());
    return Math.min(
        (power.deviations() + spare * widening) * deviation,
        MOST_OF_WINDOW * rule.room(seen.rate()) / (twoSided ? 2 : 1));
  }

  /**
   * The convex constraints must hold on all training rows. A mean over those differs from the mean
   * over the fit's n by a row's deviation times sqrt(share / n).
   */
  private double[] convexMargins(double deviations, double ofScores) {
    GroupFunctions functions = fitted.functions();
    GroupIndex groups = fitted.data().groups();
    return Doubles.of(
        functions.count(),
        j -> {
          double bound = Math.abs(functions.bound(j));
          double ofRow = functions.rowFunction(j).isLinear() ? ofScores : Math.sqrt(bound);
          double rows = rowsPerWeight().fit() * groups.weight(functions.group(j));
          return Math.min(
              MOST_OF_WINDOW * bound, deviations * ofRow * Math.sqrt(split.share() / rows));
        });
  }

  private List<double[][]> countTestRows(List<double[]> models) {
    try (Shards<Block> testRows = split.testRows(problem.data().blocks());
        Shards<Block> charged = testRows.forSolve(context.budget())) {
      return test.count(charged, models);
    }
  }

  private Tested test(List<RateCandidates.Counted> sequence, RateCandidates.Counted withoutMargin) {
    long rows = problem.data().statistics().rows();
    long read = split.splitsUnits() ? rows : rows - fitted.data().statistics().rows();
    context.budget().chargeRead(read, rows, false, true);
    // The model without a margin is counted only for the advice on how many rows are needed.
    List<double[]> models =
        Stream.concat(sequence.stream(), Stream.of(withoutMargin)).map(this::coefficients).toList();
    List<double[][]> counts = countTestRows(models);
    String advice = obstacles.rowsNeeded(counts.get(sequence.size()));
    List<double[]> passed = new ArrayList<>();
    for (int m = 0; m < sequence.size() && test.notShown(counts.get(m)).isEmpty(); m++) {
      passed.add(0, models.get(m));
    }
    if (passed.isEmpty()) {
      return failed(withoutMargin, obstacles.failure(counts.get(0)) + advice);
    }
    double loss = sequence.get(passed.size() - 1).loss();
    if (withoutMargin.excess() == 0
        && loss - withoutMargin.loss() > COSTLY * Math.abs(withoutMargin.loss())) {
      context
          .listener()
          .warn(
              "only a very cautious model passed the test of confidence: on the rows of the fit its objective is "
                  + ResultSummary.number(Math.abs(loss), 3)
                  + ", against "
                  + ResultSummary.number(Math.abs(withoutMargin.loss()), 3)
                  + " with no margin. Add rows, merge small groups, or loosen a bound."
                  + advice);
    }
    return new Tested(passed, true, advice);
  }

  @Override
  public void close() {
    fitted.data().close();
    fitRows.close();
  }
}
