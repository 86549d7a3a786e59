package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.conflict.ConflictProof;
import io.ipds.prox.L1Box;
import io.ipds.solver.Certificate;
import io.ipds.solver.Conflict;
import io.ipds.solver.SolveContext;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * Watches for a conflict among the constraints. Let G be a convex combination of them. If G(x) -
 * |grad G(x)| (R + |x|) > 0 at some x, then no point of norm up to R is feasible. As the
 * multipliers grow, the primal responses minimise such a G ever more exactly, and R grows. That
 * only suggests a conflict, since a farther point may exist, and {@link ConflictAttempt} decides.
 */
final class ConflictSearch {
  /**
   * The first proof is tried at this R, in units of a coefficient that fits the labels. Each later
   * one waits for ten times the R of the last.
   */
  private static final double FIRST_RADIUS = 1e3;

  private static final int MAX_ATTEMPTS = 6;

  /** Where no proof can be tried, the solve ends at this R. */
  private static final double HOPELESS_RADIUS = 1e6;

  private final LearningProblem problem;
  private final SolveContext context;
  private final Certificate certificate;
  private final boolean canProve;
  private final double unit;

  /** The latest point under each sum of the constraints' multipliers, while they grow. */
  private final TreeMap<Double, double[]> points = new TreeMap<>();

  private int attempts;
  private double nextRadius;

  /**
   * A sample of the rows proves nothing, so {@code onAllRows} says whether a proof may be tried.
   */
  ConflictSearch(
      LearningProblem problem, SolveContext context, Certificate certificate, boolean onAllRows) {
    this.problem = problem;
    this.context = context;
    this.certificate = certificate;
    canProve = onAllRows && problem.data().scaling().dimension() <= ConflictProof.MAX_SIZE;
    nextRadius = canProve ? FIRST_RADIUS : HOPELESS_RADIUS;
    double labels = problem.data().statistics().label().range();
    unit =
        (problem.spec().loss().isOfResidual() && labels > 0 ? labels : 2)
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
    double dominance = problem.dominance(at);
    if (!(dominance > 1) || context.isFinished(certificate)) {
      return;
    }
    double[] earlier = remember(at);
    boolean keepsJacobian = at.jacobian().length > 0;
    if (!keepsJacobian && !(dominance > Math.min(1e16, 10 * nextRadius))) {
      return;
    }
    GroupFunctions functions = problem.functions();
    double[] force =
        Doubles.of(
            at.lambda().length,
            j ->
                j < functions.objectiveCount()
                    ? 0
                    : at.lambda()[j] * (Math.abs(functions.bound(j)) + Math.abs(at.values()[j])));
    for (double share : keepsJacobian ? new double[] {1e-3, 1e-6, 0} : new double[] {0}) {
      double negligible = share * Doubles.maxAbs(force);
      double[] lambda = Doubles.of(force.length, j -> force[j] > negligible ? at.lambda()[j] : 0);
      double radius = radius(at.under(lambda).orElseGet(() -> readUnder.apply(lambda)));
      if (radius >= unit * nextRadius) {
        attempt(lambda, at.point(), earlier, radius);
        return;
      }
    }
    // The objective is below the rounding of the Lagrangian, so larger multipliers would give the
    // same points.
    if (dominance > 1e20) {
      certificate.giveUp();
    }
  }

  /** Returns the latest point under multipliers several times smaller, or else this one. */
  private double[] remember(LagrangianEvaluation at) {
    double mass = Arrays.stream(at.lambda()).skip(problem.functions().objectiveCount()).sum();
    Map.Entry<Double, double[]> earlier = points.floorEntry(mass / 8);
    points.tailMap(mass / 1.5).clear();
    points.put(mass, at.point());
    if (earlier == null) {
      return at.point();
    }
    points.headMap(earlier.getKey()).clear();
    return earlier.getValue();
  }

  private void attempt(double[] lambda, double[] x, double[] earlier, double radius) {
    ConflictAttempt attempt = new ConflictAttempt(problem, context, lambda);
    if (canProve) {
      attempt.prove(x, earlier).ifPresent(certificate::prove);
    }
    certificate.noteObstacle(Conflict.unproved(attempt.names(), radius));
    nextRadius = 10 * radius / unit;
    if (!canProve || ++attempts == MAX_ATTEMPTS) {
      certificate.giveUp();
    }
  }

  /** R, for a pass under the constraints' multipliers alone. */
  private double radius(LagrangianEvaluation at) {
    double[] x = at.point();
    L1Box box =
        new L1Box(
            new double[x.length], problem.bounds().box().lower(), problem.bounds().box().upper());
    double rounding =
        1e-15 * Doubles.sum(at.lambda()) * Math.sqrt(problem.data().scaling().squaredNorm());
    double slope =
        Doubles.norm(Doubles.of(x.length, j -> box.minNormSubgradient(j, x[j], at.gradient()[j])))
            + rounding;
    double allowed =
        IntStream.range(0, at.lambda().length)
            .mapToDouble(
                j -> at.lambda()[j] * context.settings().allowed(problem.functions().bound(j)))
            .sum();
    return (at.value() - allowed) / slope - Doubles.norm(x);
  }
}
