package io.ipds.prox;

import io.ipds.linalg.Doubles;
import java.io.Serializable;

/** A penalty on a domain, with the distance in which steps are taken. */
public record PenalizedDomain(Domain domain, Penalty penalty, Distance distance)
    implements Geometry, Serializable {
  public PenalizedDomain(Domain domain, Penalty penalty) {
    this(domain, penalty, Distance.euclidean(domain.dimension()));
  }

  @Override
  public double value(double[] u) {
    return penalty.value(u);
  }

  @Override
  public double between(double[] u, double[] c) {
    return distance.between(u, c);
  }

  @Override
  public double[] step(double[] slope, double weight, double[] c) {
    return distance.step(domain, penalty, slope, weight, c);
  }

  @Override
  public double[] mix(double tau, double[] a, double[] b) {
    return distance.mix(tau, a, b);
  }

  @Override
  public double squaredNorm(double[] v) {
    return distance.squaredNorm(v);
  }

  /** The point of the domain nearest to the origin. */
  public double[] origin() {
    return domain.project(new double[domain.dimension()]);
  }

  /**
   * A proved lower bound on the least value over the domain of slope.(u - c) + penalty(u) +
   * (modulus / 2) |u - c|^2. With modulus 0 the domain must be bounded.
   */
  public double minOfQuadraticModel(double[] slope, double modulus, double[] c) {
    PenalizedDomain plain = new PenalizedDomain(domain, penalty);
    if (modulus > 0) {
      double[] u = plain.step(slope, modulus, c);
      return Doubles.dot(slope, Doubles.minus(u, c)) + value(u) + modulus * plain.between(u, c);
    }
    // A prox step of weight w from p to u shows a subgradient of norm w |u - p| at u.
    double diameter = domain.diameter();
    double weight = 1e-4 * Math.max(Doubles.norm(slope), 1e-100) / Math.max(diameter, 1e-100);
    double best = Double.NEGATIVE_INFINITY;
    double[] from = c;
    for (int i = 0; i < 3; i++, weight /= 30) {
      double[] u = plain.step(slope, weight, from);
      double slack = weight * Doubles.norm(Doubles.minus(u, from)) * diameter;
      best = Math.max(best, Doubles.dot(slope, Doubles.minus(u, c)) + value(u) - slack);
      from = u;
    }
    return best;
  }
}
