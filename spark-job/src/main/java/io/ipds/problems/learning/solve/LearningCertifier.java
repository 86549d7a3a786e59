package io.ipds.problems.learning.solve;

import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Settings;
import java.util.Arrays;

/** Turns each pass into a point and a bound for one certificate. */
final class LearningCertifier {
  private final LearningProblem problem;
  private final Settings settings;
  private final Certificate certificate;

  /** The gradient of the smooth part where the best bound was proved, for pricing the box. */
  private double[] provingGradient;

  LearningCertifier(LearningProblem problem, Settings settings) {
    this.problem = problem;
    this.settings = settings;
    certificate = new Certificate(settings);
    provingGradient = new double[problem.data().scaling().dimension()];
  }

  Certificate certificate() {
    return certificate;
  }

  double[] provingGradient() {
    return provingGradient;
  }

  /** Offers what a pass proves: a bound, and the point too, unless its risk is still unknown. */
  void offerPass(LagrangianEvaluation at) {
    if (at.rows().isEmpty()) {
      offerPoint(
          at,
          Arrays.stream(at.values(), 0, problem.functions().objectiveCount()).max().orElseThrow());
    }
    if (certificate.offerBound(bound(at), at.lambda())) {
      provingGradient = problem.regulariser().plusGradient(at.gradient(), at.point());
    }
  }

  /** Weak duality, since the Lagrangian's convex part lies above its tangent. */
  private double bound(LagrangianEvaluation at) {
    double bound = problem.regulariser().minimumWith(at);
    if (at.rows().isEmpty()) {
      return bound;
    }
    RowVectorStore.Weighted rows = at.rows().get();
    // Rescaling q to mean 1 exactly would move the bound by less than this.
    double drift = Math.abs(rows.meanWeight() - 1);
    double size =
        Math.abs(at.values()[0])
            + rows.smoothing()
            + Math.abs(at.value())
            + Math.abs(bound)
            + 2 * Math.abs(rows.penalty())
            + problem.spec().risk().orElseThrow().strength();
    return drift < 1e-6 ? bound + rows.smoothing() - 4 * drift * size : Double.NEGATIVE_INFINITY;
  }

  /** Offers the point, given its data term. */
  void offerPoint(LagrangianEvaluation at, double dataTerm) {
    GroupFunctions functions = problem.functions();
    double violation = 0;
    double excess = 0;
    for (int j = functions.objectiveCount(); j < functions.count(); j++) {
      violation = Math.max(violation, at.values()[j]);
      excess =
          Math.max(excess, Candidate.excess(at.values()[j], settings.allowed(functions.bound(j))));
    }
    certificate.offer(
        new Candidate(
            at.point(),
            dataTerm + problem.regulariser().value(at.point()),
            violation,
            excess,
            at.values()));
  }
}
