package io.ipds.problems.learning.certify;

import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.SampledCurvature;
import io.ipds.solver.Budget;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.Violations;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Turns each pass into a bound and a point for one certificate. A pass only estimates its point, so
 * before that can count as optimal, or be the answer, it is replaced by its {@link
 * ModelEvaluation}.
 */
public final class LearningCertifier {
  /** After this many points that were optimal only until they were written, the solve ends. */
  private static final int MAX_REJECTED = 4;

  public static final String OVERFLOW =
      "the loss overflows at the starting point: rescale the label or the features";

  private final LearningProblem problem;
  private final Settings settings;
  private final Certificate certificate;
  private final DualBound dualBound;
  private final Optional<CurvatureBound> curvatureBound;
  private final Optional<Budget> budget;
  private final Predicate<LagrangianEvaluation> isOutdated;

  /** The pass that proved the best bound. */
  private @Nullable LagrangianEvaluation proving;

  private Optional<SampledCurvature> lastCurvature = Optional.empty();
  private @Nullable ModelEvaluation written;
  private int rejected;

  /** For points that are never written, as those of a sample are not. */
  public static LearningCertifier ofEstimates(LearningProblem problem, Settings settings) {
    return new LearningCertifier(problem, settings, Optional.empty(), at -> false);
  }

  /**
   * The budget pays for written models that turn out not to be optimal. It gives up as soon as a
   * pass makes {@code isOutdated} true.
   */
  public LearningCertifier(
      LearningProblem problem,
      Settings settings,
      Optional<Budget> budget,
      Predicate<LagrangianEvaluation> isOutdated) {
    this.isOutdated = isOutdated;
    curvatureBound = budget.flatMap(writes -> CurvatureBound.of(problem));
    this.budget = budget;
    dualBound = new DualBound(problem);
    this.problem = problem;
    this.settings = settings;
    certificate = new Certificate(settings);
    if (problem.spec().l2() == 0) {
      // No loss is negative.
      certificate.offerBound(new Rounded(0, 0), problem.functions().plainMultipliers());
    }
  }

  public Certificate certificate() {
    return certificate;
  }

  public boolean writesModel() {
    return budget.isPresent();
  }

  public Optional<LagrangianEvaluation> proving() {
    return Optional.ofNullable(proving);
  }

  public Optional<SampledCurvature> curvature() {
    return lastCurvature;
  }

  /** Offers what a pass proves: a bound, and the point too, unless its risk is still unknown. */
  public void offerPass(LagrangianEvaluation at, Optional<SampledCurvature> curvature) {
    if (at.rows().isEmpty()) {
      offerPoint(
          at,
          Arrays.stream(at.values(), 0, problem.functions().objectiveCount()).max().orElseThrow());
    }
    lastCurvature = curvature;
    Rounded bound = dualBound.at(at);
    Optional<Rounded> everywhere = curvature.flatMap(sample -> withoutRadius(at, sample, bound));
    if (certificate.offerBound(
        everywhere.orElse(bound),
        at.lambda(),
        everywhere.isPresent() ? Double.POSITIVE_INFINITY : problem.radiusAt(at.point()))) {
      proving = at;
    }
    confirmIfOptimal();
    if (!certificate.isSettled() && isOutdated.test(at)) {
      certificate.giveUp();
    }
  }

  /**
   * Under l2 = 0, a bound for all points that is about as high as that within the radius. It is
   * tried only once the gradient is down to the tolerance, and not its square, since those who fit
   * without a penalty read the digits of the coefficients.
   */
  private Optional<Rounded> withoutRadius(
      LagrangianEvaluation at, SampledCurvature sample, Rounded withinRadius) {
    double allowed = settings.allowed(at.value());
    return curvatureBound
        .filter(
            own ->
                at.value() - withinRadius.lower() <= allowed
                    || own.slopeSize(at, sample)
                        <= settings.tolerance() * Math.sqrt(problem.objective(at)))
        .map(own -> dualBound.at(at, gradientError -> own.leastChange(at, gradientError, sample)))
        .filter(bound -> bound.lower() >= Math.min(withinRadius.lower(), at.value() - allowed / 10))
        .filter(bound -> Double.isFinite(bound.lower()));
  }

  /** Offers the point, given its data term. */
  public void offerPoint(LagrangianEvaluation at, double dataTerm) {
    if (written != null && Arrays.equals(written.candidate().x(), at.point())) {
      return;
    }
    GroupFunctions functions = problem.functions();
    Violations violations = new Violations();
    for (int j = functions.objectiveCount(); j < functions.count(); j++) {
      violations.add(new Rounded(at.values()[j], 0), settings.allowed(functions.bound(j)));
    }
    certificate.offer(
        new Candidate(
            at.point(),
            new Rounded(dataTerm + problem.regulariser().value(at.point()), 0),
            violations,
            at.values()));
    confirmIfOptimal();
  }

  private void confirmIfOptimal() {
    if (budget.isEmpty() || !certificate.isOptimal()) {
      return;
    }
    Candidate estimate = certificate.best().orElseThrow();
    Candidate exact = writtenModel().candidate();
    if (certificate.isOptimal()) {
      return;
    }
    // This read was not the final scoring after all.
    long rows = problem.data().statistics().rows();
    budget.get().chargeRead(rows, rows, false, true);
    certificate.noteObstacle(
        String.format(
            Locale.ROOT,
            "Double precision cannot hold the model closely enough: rounding its coefficients in original units moves the objective by %.1e, and leaves a violation of %.1e. Centre the label and any feature with a large offset, or loosen the tolerances.",
            Math.abs(exact.objective() - estimate.objective()) + exact.objectiveError(),
            exact.violation()));
    if (++rejected >= MAX_REJECTED) {
      certificate.giveUp();
    }
  }

  /**
   * The best point as it will be written. It is evaluated once, and then stands in the certificate.
   */
  public ModelEvaluation writtenModel() {
    Candidate best = certificate.best().orElseThrow(() -> new Refusal(OVERFLOW));
    if (written == null || !written.candidate().equals(best)) {
      written = ModelEvaluation.of(problem, settings, problem.inOriginalUnits(best.x()), best.x());
      certificate.revise(written.candidate());
    }
    return written;
  }
}
