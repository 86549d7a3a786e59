package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.prox.L1Box;
import io.ipds.solver.Conflict;
import java.util.Arrays;
import java.util.List;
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

  private final Fit fit;
  private final double radius;

  ConflictSearch(Fit fit) {
    this.fit = fit;
    Moments labels = fit.data.statistics().label();
    radius =
        RADIUS_FACTOR
            * Math.max(1, labels.max() - labels.min())
            * fit.data.scaling().unitScoreCoordinate();
  }

  /** How many times the constraints' part of the Lagrangian outweighs the objective. */
  static double dominance(Fit fit, LagrangianEvaluation at) {
    double objective =
        IntStream.range(0, fit.functions.simplex())
            .mapToDouble(j -> at.lambda()[j] * at.values()[j])
            .sum();
    return (at.value() - objective)
        / Math.max(1e-100, Math.abs(objective) + fit.penalty(at.point()));
  }

  /** The primal accuracy at which a response's gradient falls as fast as the multipliers grow. */
  double accuracy(LagrangianEvaluation last) {
    double dominance = dominance(fit, last);
    return dominance > 3
        ? last.value() * Math.max(1e-17, 1e-3 / (dominance * dominance))
        : Double.POSITIVE_INFINITY;
  }

  /** Tries the fewest constraints first, so that those named are the real conflict. */
  void consider(LagrangianEvaluation at) {
    if (!(dominance(fit, at) > (at.jacobian().length > 0 ? 1 : RADIUS_FACTOR))
        || fit.run.finished()) {
      return;
    }
    int simplex = fit.functions.simplex();
    double[] force =
        Doubles.of(
            at.lambda().length,
            j ->
                j < simplex
                    ? 0
                    : at.lambda()[j]
                        * (Math.abs(fit.functions.bound(j)) + Math.abs(at.values()[j])));
    for (double share : at.jacobian().length > 0 ? new double[] {1e-6, 0} : new double[] {0}) {
      double min = share * Doubles.maxAbs(force);
      double[] lambda = Doubles.of(force.length, j -> force[j] > min ? at.lambda()[j] : 0);
      if (proves(at.under(lambda).orElseGet(() -> fit.oracle.read(at.point(), lambda, false)))) {
        return;
      }
    }
    // The objective has long been lost in rounding, so more growth would show nothing new.
    if (dominance(fit, at) > 1e20) {
      fit.run.giveUp();
    }
  }

  private boolean proves(LagrangianEvaluation at) {
    double[] x = at.point();
    L1Box box =
        new L1Box(
            new double[x.length], fit.coefficients.box().lower(), fit.coefficients.box().upper());
    double mass = Doubles.sum(at.lambda());
    double rounding = 1e-15 * mass * Math.sqrt(fit.data.scaling().squaredNorm());
    double slope =
        Doubles.norm(Doubles.of(x.length, j -> box.minNormSubgradient(j, x[j], at.gradient()[j])))
            + rounding;
    int[] used = IntStream.range(0, at.lambda().length).filter(j -> at.lambda()[j] > 0).toArray();
    // Even the points that the tolerances would accept are ruled out.
    double allowed =
        Arrays.stream(used)
            .mapToDouble(j -> at.lambda()[j] * fit.run.settings().allowed(fit.functions.bound(j)))
            .sum();
    double proved = (at.value() - allowed) / slope - Doubles.norm(x);
    if (proved >= radius) {
      List<String> names =
          Stream.concat(
                  Arrays.stream(used).mapToObj(fit.functions::origin).distinct(),
                  fit.coefficients.pressedBy(x, at.gradient()).stream())
              .toList();
      fit.run.certificate().prove(new Conflict(names, proved));
    }
    return proved >= radius;
  }
}
