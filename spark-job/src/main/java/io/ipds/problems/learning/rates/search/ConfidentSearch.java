package io.ipds.problems.learning.rates.search;

import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Roots;
import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rates.ConfidenceTest;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.RowLottery;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.Refusal;
import io.ipds.solver.SolveContext;
import io.ipds.solver.StageLoop;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds a model whose rates hold on new rows. It fits on some of the training rows, under several
 * margins, and tests those models on the other rows, from the safest, until one fails. The order is
 * fixed before the first test, so the whole sequence errs no more often than one test does: the
 * fixed-sequence rule of Learn then Test.
 */
final class ConfidentSearch implements AutoCloseable {
  /** The margins, in deviations of a test's rate beyond what the test itself needs. */
  private static final double[] SPARE_DEVIATIONS = {0.7, 1.8, 3.5, 7};

  /** The margins of a window's two ends take at most this share of it. */
  private static final double MOST_OF_WINDOW = 0.9;

  private static final int MAX_NAMED = 3;

  /**
   * What the test found.
   *
   * @param models in original units, the best first; one that failed if none passed
   * @param note what kept a model, or a better one, from passing
   */
  record Tested(List<double[]> models, boolean passed, String note) {}

  private final LearningProblem problem;
  private final SolveContext context;
  private final ConfidenceTest test;
  private final RowLottery lottery;
  private final Shards<Block> fitRows;
  private final LearningProblem fitted;

  ConfidentSearch(LearningProblem problem, SolveContext context) {
    this.problem = problem;
    LearningSpec spec = problem.spec();
    TrainingSet all = problem.data();
    test = new ConfidenceTest(spec, spec.confidence().orElseThrow());
    lottery = ConfidenceTest.lottery(context.settings().seed(), all.statistics());
    this.context = context;
    fitRows = lottery.others(all.blocks(), ConfidenceTest.SHARE);
    Shards<Block> charged = fitRows.forSolve(context.budget());
    try {
      DataStatistics statistics = all.statistics().ofPart(charged);
      GroupIndex groups = all.groups().ofPart(statistics);
      if (!(statistics.label().range() > 0)
          || IntStream.range(0, spec.selections().size())
              .anyMatch(k -> groups.first(k) == groups.first(k + 1))) {
        throw new Refusal(
            "confidence keeps "
                + Math.round(100 * ConfidenceTest.SHARE)
                + "% of the "
                + all.statistics().rows()
                + " rows for its test, and the others lack a class or the rows of some where: use more rows, or remove confidence");
      }
      fitted =
          LearningProblem.of(
              new TrainingSet(
                  charged,
                  statistics,
                  charged.share(
                      new BlockLayout(
                          new FeatureScaling(statistics, spec.standardize(), spec.loss()),
                          groups))),
              spec);
    } catch (RuntimeException e) {
      fitRows.close();
      throw e;
    }
  }

  /** The problem on the rows that the search may see. */
  LearningProblem fitted() {
    return fitted;
  }

  /** The search must be on {@link #fitted}. */
  Tested run(RateSearch search, StageLoop loop) {
    RateTerms terms = search.terms();
    loop.run(search);
    RateCandidates.Counted plain = search.candidates().best().get(0);
    List<RateCandidates.Counted> models = new ArrayList<>(List.of(plain));
    for (double spare : SPARE_DEVIATIONS) {
      double deviations = test.deviations() + spare;
      search.aimAt(
          new RateTerms(
              terms.list().stream()
                  .map(term -> term.withMargin(margin(term, plain, deviations)))
                  .toList()),
          convexMargins(deviations, search.reading().deviation()));
      loop.run(search);
      models.add(search.candidates().best().get(0));
    }
    models.sort(Comparator.comparingDouble(model -> -safety(terms, model)));
    Tested tested = test(models);
    return new Tested(tested.models(), tested.passed(), tested.note() + tooSmall(terms, plain));
  }

  /**
   * The rows that the test will have for each of the fit's. Those of a low weight may not be taken.
   */
  private double testRowsPerWeight() {
    return ConfidenceTest.SHARE
        / (1 - ConfidenceTest.SHARE)
        / fitted.data().statistics().maxWeight();
  }

  /** The deviation of the term's rate on the test's rows. A comparison has that of two groups. */
  private double deviation(RateTerm term, RateCandidates.Counted model) {
    RateConstraint rule = term.rule();
    double[] confusion = model.confusion(term.group());
    double rows = Math.max(1, testRowsPerWeight() * rule.rate().denominator(confusion));
    double rate =
        rule.comparesGroups()
            ? rule.rate().of(confusion)
            : Double.isFinite(rule.atLeast()) ? rule.atLeast() : rule.atMost();
    return Math.sqrt((rate * (1 - rate) + 1 / rows) / rows / (rule.comparesGroups() ? 2 : 1));
  }

  private double margin(RateTerm term, RateCandidates.Counted plain, double deviations) {
    RateConstraint rule = term.rule();
    double rate = rule.rate().of(plain.confusion(term.group()));
    boolean twoSided = rule.comparesGroups() || Double.isFinite(rule.atMost() - rule.atLeast());
    return Math.min(
        deviations * deviation(term, plain), MOST_OF_WINDOW * rule.room(rate) / (twoSided ? 2 : 1));
  }

  /** The convex constraints must hold on all training rows, of which the fit sees only some. */
  private double[] convexMargins(double deviations, double ofScores) {
    GroupFunctions functions = fitted.functions();
    return Doubles.of(
        functions.count(),
        j -> {
          double bound = Math.abs(functions.bound(j));
          double ofRow = functions.rowFunction(j).isLinear() ? ofScores : Math.sqrt(bound);
          return Math.min(
              MOST_OF_WINDOW * bound,
              0.6
                  * deviations
                  * ofRow
                  / Math.sqrt((double) fitted.data().groups().rows(functions.group(j))));
        });
  }

  /** By how many of the test's deviations the model clears all bounds, on the fit's rows. */
  private double safety(RateTerms terms, RateCandidates.Counted model) {
    return Roots.ofFalling(
        deviations ->
            new RateTerms(
                            terms.list().stream()
                                .map(term -> term.withMargin(deviations * deviation(term, model)))
                                .toList())
                        .excess(model::confusion)
                    > 0
                ? -1
                : 1,
        -50,
        50);
  }

  private Tested test(List<RateCandidates.Counted> models) {
    TrainingSet all = problem.data();

    List<double[]> passed = new ArrayList<>();
    double error = Double.POSITIVE_INFINITY;
    try (Shards<Block> testRows = lottery.drawn(all.blocks(), ConfidenceTest.SHARE);
        Shards<Block> charged = testRows.forSolve(context.budget())) {
      for (RateCandidates.Counted model : models) {
        if (model.error() >= error) {
          continue;
        }
        double[] coefficients = problem.coefficientsOf(fitted, model.x());
        context
            .budget()
            .chargeRead(
                all.statistics().rows() - fitted.data().statistics().rows(),
                all.statistics().rows(),
                false,
                true);
        List<RateConstraint> failed =
            test.notShown(all, charged, coefficients, context.settings().seed());
        if (!failed.isEmpty()) {
          return passed.isEmpty()
              ? new Tested(
                  List.of(coefficients),
                  false,
                  "The test on "
                      + (all.statistics().rows() - fitted.data().statistics().rows())
                      + " rows that the fit never saw cannot confirm "
                      + failed.stream()
                          .map(RateConstraint::origin)
                          .collect(Collectors.joining("; "))
                      + ".")
              : new Tested(passed, true, "");
        }
        passed.add(0, coefficients);
        error = model.error();
      }
    }
    return new Tested(passed, true, "");
  }

  /** Says of the groups that are too small for the test how many rows they would need. */
  private String tooSmall(RateTerms terms, RateCandidates.Counted plain) {
    ToDoubleFunction<RateTerm> shortfall =
        term -> {
          Rate rate = term.rule().rate();
          double[] confusion = plain.confusion(term.group());
          return test.testRowsNeeded(term.rule(), rate.of(confusion))
              / (testRowsPerWeight() * rate.denominator(confusion));
        };
    return terms.list().stream()
        .filter(term -> shortfall.applyAsDouble(term) > 1)
        .sorted(Comparator.comparingDouble(shortfall).reversed())
        .limit(MAX_NAMED)
        .map(
            term -> {
              double needed =
                  shortfall.applyAsDouble(term)
                      * fitted.data().groups().rows(term.group())
                      / (1 - ConfidenceTest.SHARE);
              return " "
                  + term.rule().key()
                  + ": "
                  + term.rule().nameOfGroup(fitted.data().groups().values(term.group()))
                  + (Double.isFinite(needed)
                      ? " would need about "
                          + ResultSummary.number(needed, 2)
                          + " training rows, "
                          + ResultSummary.number(shortfall.applyAsDouble(term), 2)
                          + " times as many as it has."
                      : " leaves no room for a test: loosen the bound.");
            })
        .collect(Collectors.joining());
  }

  @Override
  public void close() {
    fitted.data().close();
    fitRows.close();
  }
}
