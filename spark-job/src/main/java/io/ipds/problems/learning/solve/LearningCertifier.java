package io.ipds.problems.learning.solve;

import io.ipds.linalg.Rounded;
import io.ipds.solver.Budget;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.Violations;
import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Turns each pass into a bound and a point for one certificate. A pass only estimates its point, so
 * before that can count as optimal, or be the answer, it is replaced by its {@link
 * ModelEvaluation}.
 */
final class LearningCertifier {
  /** After this many points that were optimal only until they were written, the solve ends. */
  private static final int MAX_REJECTED = 4;

  private final LearningProblem problem;
  private final Settings settings;
  private final Certificate certificate;
  private final DualBound dualBound;
  private final Optional<Budget> budget;

  /** The pass that proved the best bound. */
  private @Nullable LagrangianEvaluation proving;

  private @Nullable ModelEvaluation written;
  private int rejected;

  /** Without a budget its points are never written, as those of a sample are not. */
  LearningCertifier(LearningProblem problem, Settings settings, Optional<Budget> budget) {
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

  Certificate certificate() {
    return certificate;
  }

  boolean writesModel() {
    return budget.isPresent();
  }

  Optional<LagrangianEvaluation> proving() {
    return Optional.ofNullable(proving);
  }

  /** Offers what a pass proves: a bound, and the point too, unless its risk is still unknown. */
  void offerPass(LagrangianEvaluation at) {
    if (at.rows().isEmpty()) {
      offerPoint(
          at,
          Arrays.stream(at.values(), 0, problem.functions().objectiveCount()).max().orElseThrow());
    }
    if (certificate.offerBound(dualBound.at(at), at.lambda(), problem.radiusAt(at.point()))) {
      proving = at;
    }
    confirmIfOptimal();
  }

  /** Offers the point, given its data term. */
  void offerPoint(LagrangianEvaluation at, double dataTerm) {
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
  ModelEvaluation writtenModel() {
    Candidate best = certificate.best().orElseThrow(() -> new Refusal(LearningStages.OVERFLOW));
    if (written == null || !written.candidate().equals(best)) {
      written = ModelEvaluation.of(problem, settings, problem.inOriginalUnits(best.x()), best.x());
      certificate.revise(written.candidate());
    }
    return written;
  }
}
