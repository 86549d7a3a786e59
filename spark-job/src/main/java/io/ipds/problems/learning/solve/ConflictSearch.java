package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.prox.L1Box;
import io.ipds.solver.Certificate;
import io.ipds.solver.Conflict;
import io.ipds.solver.SolveContext;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Watches for a proof of infeasibility. Let G be a convex combination of constraints. If G(x) -
 * |grad G(x)| (R + |x|) > 0 at some x, then G is positive wherever the norm is at most R, so no
 * such point is feasible. As the multipliers grow, the primal responses minimise such a G ever more
 * exactly. The growth itself proves nothing.
 */
final class ConflictSearch {
  /** R is at least this many times the size of a coefficient that fits the labels. */
  private static final double RADIUS_FACTOR = 1e6;

  private final LearningProblem problem;
  private final SolveContext context;
  private final Certificate certificate;
  private final double radius;

  ConflictSearch(LearningProblem problem, SolveContext context, Certificate certificate) {
    this.context = context;
    this.certificate = certificate;
    this.problem = problem;
    Moments labels = problem.data().statistics().label();
    radius =
        RADIUS_FACTOR
            * Math.max(1, labels.max() - labels.min())
            * problem.data().scaling().unitScoreCoordinate();
  }

  /** The primal accuracy at which a response's gradient falls as fast as the multipliers grow. */
  double accuracy(LagrangianEvaluation last) {
    double dominance = problem.dominance(last);
    return dominance > 3
        ? last.value() * Math.max(1e-17, 1e-3 / (dominance * dominance))
        : Double.POSITIVE_INFINITY;
  }

  /**
   * Tries the fewest constraints first, so that those named are the real conflict. {@code
   * readUnder} makes a pass at the same point under other multipliers.
   */
  void consider(LagrangianEvaluation at, Function<double[], LagrangianEvaluation> readUnder) {
    if (!(problem.dominance(at) > (at.jacobian().length > 0 ? 1 : RADIUS_FACTOR))
        || context.isFinished(certificate)) {
      return;
    }
    int objectiveCount = problem.functions().objectiveCount();
    double[] force =
        Doubles.of(
            at.lambda().length,
            j ->
                j < objectiveCount
                    ? 0
                    : at.lambda()[j]
                        * (Math.abs(problem.functions().bound(j)) + Math.abs(at.values()[j])));
    for (double share : at.jacobian().length > 0 ? new double[] {1e-6, 0} : new double[] {0}) {
      double min = share * Doubles.maxAbs(force);
      double[] lambda = Doubles.of(force.length, j -> force[j] > min ? at.lambda()[j] : 0);
      if (proves(at.under(lambda).orElseGet(() -> readUnder.apply(lambda)))) {
        return;
      }
    }
    // The objective is below the rounding of the Lagrangian, so larger multipliers would give the
    // same points.
    if (problem.dominance(at) > 1e20) {
      certificate.giveUp();
    }
  }

  private boolean proves(LagrangianEvaluation at) {
    double[] x = at.point();
    L1Box box =
        new L1Box(
            new double[x.length], problem.bounds().box().lower(), problem.bounds().box().upper());
    double mass = Doubles.sum(at.lambda());
    double rounding = 1e-15 * mass * Math.sqrt(problem.data().scaling().squaredNorm());
    double slope =
        Doubles.norm(Doubles.of(x.length, j -> box.minNormSubgradient(j, x[j], at.gradient()[j])))
            + rounding;
    int[] used = IntStream.range(0, at.lambda().length).filter(j -> at.lambda()[j] > 0).toArray();
    // Even the points that the tolerances would accept are ruled out.
    double allowed =
        Arrays.stream(used)
            .mapToDouble(
                j -> at.lambda()[j] * context.settings().allowed(problem.functions().bound(j)))
            .sum();
    double proved = (at.value() - allowed) / slope - Doubles.norm(x);
    if (proved >= radius) {
      List<String> names =
          Stream.concat(
                  Arrays.stream(used).mapToObj(problem.functions()::origin).distinct(),
                  problem.bounds().activeUnder(x, at.gradient()).stream())
              .toList();
      certificate.prove(new Conflict(names, proved));
    }
    return proved >= radius;
  }
}
