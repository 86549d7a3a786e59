package io.ipds.problems.learning.solve;

import io.ipds.data.Names;
import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.certify.ModelEvaluation;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.RegressionMetrics;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.loss.LabelCoding;
import io.ipds.problems.learning.loss.LogLinkLoss;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rates.ExtremeSelection;
import io.ipds.problems.learning.risk.Risk;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a user should hear about a model that may not be what they wanted.
 *
 * @param ridgeCost see {@link RidgeCost#share}
 */
record ModelWarnings(LearningProblem problem, ModelEvaluation written, double ridgeCost) {
  /**
   * A model is as good as constant if its scores are this close. For a loss of the residual, the
   * unit is a tenth of the labels' range.
   */
  private static final double CONSTANT_SCORES = 0.01;

  /** A bias of the mean prediction is visible from this share of its unit. */
  private static final double VISIBLE_BIAS = 0.02;

  /**
   * A classifier's mean loss below the first, or a standardised coefficient above the second, shows
   * rows that are separable.
   */
  private static final double SEPARATED_LOSS = 1e-7;

  private static final double RUNAWAY = 10;

  /** A solve drives the scores of separable rows at least this far from the others. */
  private static final double RUNAWAY_SCORES = 15;

  /** Under the squared loss, a ridge costs this share once it shrinks the scores by a sixth. */
  private static final double MATERIAL_COST = 0.03;

  List<String> under(SolveResult solved) {
    Status status = solved.status();
    // A bound above 0 with no radius shows that a best model exists.
    Optional<String> separable =
        solved.lowerBound() > 0 && Double.isInfinite(solved.radius())
            ? Optional.empty()
            : separable();
    Stream<Optional<String>> all =
        status == Status.OPTIMAL
            ? Stream.of(
                separable,
                flattened().or(this::constant),
                oneClass().filter(warning -> constant().isEmpty()),
                biased().or(this::unbalanced),
                constantInPlaceOfIntercept())
            : status == Status.INFEASIBLE ? Stream.of() : Stream.of(separable);
    return all.flatMap(Optional::stream).toList();
  }

  private Optional<String> separable() {
    LearningSpec spec = problem.spec();
    if (spec.l2() > 0 || spec.l1() > 0 || !spec.loss().classifies()) {
      return Optional.empty();
    }
    if (written.candidate().objective() < SEPARATED_LOSS) {
      return Optional.of(
          "the data is separable: a model can classify every training row rightly. Under l2 = 0 no one model is then the best, so the coefficients' sizes and the probabilities mean nothing: set l2 above 0, or to auto");
    }
    // Features that nearly cancel have large coefficients too, but leave the scores small.
    if (written.totals().get(written.totals().size() - 1).scoreRange() < RUNAWAY_SCORES) {
      return Optional.empty();
    }
    FeatureScaling scaling = problem.data().scaling();
    double[] x = written.candidate().x();
    return IntStream.range(0, x.length)
        .filter(
            j ->
                j % scaling.features().size() > 0
                    && scaling.standardizes()
                    && Math.abs(x[j]) > RUNAWAY)
        .boxed()
        .max(Comparator.comparingDouble(j -> Math.abs(x[j])))
        .map(
            j ->
                "some rows seem separable, since the coefficient of "
                    + scaling.describe(j, scaling.features().list())
                    + " has run off to a size that means nothing: set l2 above 0, or to auto");
  }

  private Optional<String> flattened() {
    if (!(ridgeCost > MATERIAL_COST)) {
      return Optional.empty();
    }
    LearningSpec spec = problem.spec();
    return Optional.of(
        "l2 = "
            + ResultSummary.number(spec.l2(), 3)
            + " flattens the model: it costs "
            + (ridgeCost > 0.5
                ? "most"
                : "roughly " + ResultSummary.number(100 * ridgeCost, 1) + "%")
            + " of what the features could explain. The right l2 depends on the units of the "
            + (spec.standardize() ? "label" : "label and the features")
            + ". Set l2 = auto, or lower it");
  }

  private Optional<String> constant() {
    LearningSpec spec = problem.spec();
    double unit = spec.loss().isOfResidual() ? problem.data().statistics().label().range() / 10 : 1;
    boolean hasFeatures =
        IntStream.range(1, problem.data().scaling().features().size())
            .anyMatch(j -> problem.data().scaling().scale(j) != 0);
    GroupTotals ofObjective =
        GroupTotals.pooled(written.totals().subList(0, problem.functions().objectiveCount()));
    if (!hasFeatures || ofObjective.scoreRange() >= CONSTANT_SCORES * unit) {
      return Optional.empty();
    }
    boolean hasTail = spec.loss().classifies() && spec.risk().filter(Risk::isCvar).isPresent();
    return Optional.of(
        "the best model gives every row nearly the same score, so it predicts nothing. "
            + (hasTail
                ? "That happens when objective.tail holds mostly misclassified rows: raise it well above the error rate"
                : "Lower l2 or l1, loosen the constraints, or add features"));
  }

  private Optional<String> oneClass() {
    // Proportions that all lie on one side of a half are nothing amiss.
    if (problem.spec().loss().labels() != LabelCoding.SIGN
        || problem.data().statistics().hasProportions()) {
      return Optional.empty();
    }
    return ExtremeSelection.of(written.totals().get(written.totals().size() - 1).confusion())
        .map(
            extreme ->
                "the model selects "
                    + extreme.who()
                    + ", though its scores may still rank the rows. "
                    + extreme.advice(problem.spec()));
  }

  /**
   * At the optimum the losses' mean slope balances the penalty's pull on the intercept, where it
   * would be 0.
   */
  private Optional<String> biased() {
    if (problem.spec().freeIntercept()) {
      return Optional.empty();
    }
    int[] intercepts = problem.data().scaling().intercepts();
    double[] shares = problem.data().statistics().classShares();
    double bias =
        IntStream.range(0, intercepts.length)
            .mapToDouble(
                k ->
                    problem.spec().l2()
                        * Math.abs(written.candidate().x()[intercepts[k]])
                        / (shares.length > 0 ? shares[k] : unitOfSlope()))
            .max()
            .orElseThrow();
    return bias > VISIBLE_BIAS
        ? Optional.of(
            "the penalty on the intercept biases the mean prediction, by about "
                + ResultSummary.number(100 * bias, 2)
                + "% of "
                + (problem.spec().loss().classifies()
                    ? "a rare class's share"
                    : problem.spec().loss().isOfResidual() ? "a typical error" : "the mean label")
                + ": set intercept = free")
        : Optional.empty();
  }

  /** For a count or an amount. Only the plain Poisson fit with an intercept balances by itself. */
  private Optional<String> unbalanced() {
    LearningSpec spec = problem.spec();
    if (!(spec.loss() instanceof LogLinkLoss)) {
      return Optional.empty();
    }
    List<GroupTotals> totals = written.totals();
    RegressionMetrics rows =
        (RegressionMetrics)
            totals
                .get(0)
                .metrics()
                .filter(ofObjective -> problem.functions().objectiveCount() == 1)
                .or(() -> totals.get(totals.size() - 1).metrics())
                .orElseThrow();
    double excess = rows.expected() / rows.actual() - 1;
    if (!(Math.abs(excess) > VISIBLE_BIAS)) {
      return Optional.empty();
    }
    return Optional.of(
        "the predictions add up to "
            + ResultSummary.number(100 * Math.abs(excess), 2)
            + (excess > 0 ? "% more" : "% less")
            + " than the labels of the training rows. "
            + causeOfImbalance());
  }

  private String causeOfImbalance() {
    LearningSpec spec = problem.spec();
    Offset offset = problem.data().statistics().inputs().offset();
    if (problem.functions().count() > 1 || spec.risk().isPresent() || !spec.hasIntercept()) {
      return "A constraint on rows, a robust objective or intercept = none can move the total: scale the predictions if it matters";
    }
    return "The "
        + spec.loss().name()
        + " loss does not keep totals. "
        + (offset != null && offset.exposure() && spec.loss().name().equals("tweedie")
            ? "Divide the label by "
                + offset.column()
                + ", and make that column the weight in place of the exposure; or use"
            : "If they matter, use")
        + " loss = poisson with intercept = free, which keeps them";
  }

  /** Users of other libraries add a column of ones to a model without an intercept. */
  private Optional<String> constantInPlaceOfIntercept() {
    if (problem.spec().hasIntercept()) {
      return Optional.empty();
    }
    FeatureScaling scaling = problem.data().scaling();
    return IntStream.range(1, scaling.size)
        .filter(
            j -> scaling.scale(j) == 0 && (j > scaling.means.length || scaling.means[j - 1] != 0))
        .mapToObj(
            j ->
                "'"
                    + Names.brief(scaling.describe(j, scaling.features().list()))
                    + "' is constant, so it gets coefficient 0 even under intercept = none. If it is meant to be the intercept, set intercept = free")
        .findFirst();
  }

  private double unitOfSlope() {
    Loss loss = problem.spec().loss();
    Moments labels = problem.data().statistics().label();
    if (loss.classifies()) {
      return (1 - Math.abs(labels.mean())) / 2;
    }
    return loss.isOfResidual()
        ? Math.min(loss.maxSlope(), Math.sqrt(2 * written.candidate().objective()))
        : loss.typicalCurvature(labels.mean());
  }
}
