package io.ipds.problems.learning.certify;

import io.ipds.problems.learning.problem.KinkSmoothing;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.solver.Budget;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.StageLoop;

/**
 * What the methods of one convex fit share: the oracle reads the rows, and the certifier judges
 * each pass.
 */
public record CertifiedFit(
    LearningProblem problem,
    SolveContext context,
    LearningOracle oracle,
    LearningCertifier certifier) {
  /**
   * A fit that only helps another, as a start or a yardstick. It has a certificate of its own, no
   * trace and no checkpoints, and its model is never evaluated as written.
   */
  public static CertifiedFit nested(
      LearningProblem problem, Settings settings, Budget budget, LearningOracle oracle) {
    return new CertifiedFit(
        problem,
        SolveContext.nested(settings, budget),
        oracle,
        LearningCertifier.ofEstimates(problem, settings));
  }

  /** The same fit and certificate, inside a step of its method. */
  public CertifiedFit inStep(Settings settings, Budget budget) {
    return new CertifiedFit(problem, SolveContext.nested(settings, budget), oracle, certifier);
  }

  public StageLoop newLoop() {
    return certifier.writesModel()
        ? new StageLoop(context, certificate())
        : StageLoop.nested(context, certificate());
  }

  public Certificate certificate() {
    return certifier.certificate();
  }

  public KinkSmoothing smoothing() {
    return oracle.smoothing();
  }

  public boolean hasFeasiblePoint() {
    return certificate().best().filter(Candidate::feasible).isPresent();
  }
}
