package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.prox.Domain;
import io.ipds.prox.PenalizedDomain;
import io.ipds.prox.Penalty;
import io.ipds.solver.Conflict;
import io.ipds.solver.Settings;
import io.ipds.solver.inner.Tangent;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Proves that functional constraints conflict. Their combination is convex, so it lies above its
 * tangent: on all of X if that is bounded, and otherwise on a ball.
 */
final class Infeasibility {
  /** The ball's radius is this many times the point's norm. */
  private static final double RADIUS_FACTOR = 1e6;

  private Infeasibility() {}

  /** {@code inX} is the tangent of the sum of lambda_i g_i. */
  static Optional<Conflict> of(Domain domain, Tangent inX, double[] lambda, Settings settings) {
    double margin = inX.value() - Doubles.sum(lambda) * settings.allowed(1);
    if (!(margin > 0)) {
      return Optional.empty();
    }
    double[] x = inX.point();
    boolean bounded = Double.isFinite(domain.diameter());
    double radius = RADIUS_FACTOR * (1 + Doubles.norm(x));
    double modulus = bounded ? 0 : margin / (4 * radius * radius);
    return margin / 2
                + new PenalizedDomain(domain, Penalty.none())
                    .minOfQuadraticModel(inX.gradient(), modulus, x)
            > 0
        ? Optional.of(new Conflict(names(lambda), bounded ? Double.POSITIVE_INFINITY : radius))
        : Optional.empty();
  }

  private static List<String> names(double[] lambda) {
    return IntStream.range(0, lambda.length)
        .filter(i -> lambda[i] > 0)
        .boxed()
        .sorted(Comparator.comparingDouble(i -> -lambda[i]))
        .map(i -> "constraint " + i)
        .toList();
  }
}
