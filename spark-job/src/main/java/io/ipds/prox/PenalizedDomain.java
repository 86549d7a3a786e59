package io.ipds.prox;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import java.io.Serializable;
import java.util.stream.IntStream;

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

  /** The penalty, with the rounding of its sum. */
  public Rounded roundedValue(double[] u) {
    double terms =
        IntStream.range(0, u.length).mapToDouble(j -> Math.abs(penalty.value(j, u[j]))).sum();
    return new Rounded(value(u), Rounded.afterOperations(u.length + 4.0) * terms);
  }

  /** The point of the domain nearest to the origin. */
  public double[] origin() {
    return domain.project(new double[domain.dimension()]);
  }

  /**
   * The least value over the domain of slope.(u - c) + penalty(u) + (modulus / 2) |u - c|^2, or a
   * lower bound on it. With modulus 0 the domain must be bounded.
   *
   * @param slopeError a bound on the norm of the slope's own error
   */
  public Rounded minOfQuadraticModel(
      double[] slope, double slopeError, double modulus, double[] c) {
    PenalizedDomain plain = new PenalizedDomain(domain, penalty);
    if (modulus > 0) {
      double[] u = plain.step(slope, modulus, c);
      double moved = Doubles.norm(Doubles.minus(u, c));
      Rounded min = modelAt(u, slope, modulus, c);
      return new Rounded(
          min.value(), min.error() + slopeError * (moved + slopeError / (2 * modulus)));
    }
    // A prox step of weight w from p to u shows a subgradient of norm w |u - p| at u.
    double diameter = domain.diameter();
    double weight = 1e-4 * Math.max(Doubles.norm(slope), 1e-100) / Math.max(diameter, 1e-100);
    Rounded best = new Rounded(Double.NEGATIVE_INFINITY, 0);
    double[] from = c;
    for (int i = 0; i < 3; i++, weight /= 30) {
      double[] u = plain.step(slope, weight, from);
      double slack =
          weight
              * (Doubles.norm(Doubles.minus(u, from))
                  + Rounded.afterOperations(4) * Doubles.norm(u))
              * diameter;
      Rounded min = modelAt(u, slope, 0, c).minus(new Rounded(slack, slopeError * diameter));
      best = min.lower() > best.lower() ? min : best;
      from = u;
    }
    return best;
  }

  /**
   * A lower bound on the least value of slope.(u - c) + penalty(u), over the points of the domain
   * of norm up to the radius.
   */
  public Rounded minWithin(double radius, double[] slope, double slopeError, double[] c) {
    // A prox step of weight w from c to u shows a subgradient of norm w |u - c| at u.
    double weight = 1e3 * Math.max(Doubles.norm(slope), 1e-100) / radius;
    Rounded best = new Rounded(Double.NEGATIVE_INFINITY, 0);
    for (int i = 0; i < 2; i++, weight *= 1e3) {
      double[] u = new PenalizedDomain(domain, penalty).step(slope, weight, c);
      double reach = radius + Doubles.norm(u) + Doubles.norm(c);
      double subgradient =
          weight
                  * (Doubles.norm(Doubles.minus(u, c))
                      + Rounded.afterOperations(4) * (Doubles.norm(u) + Doubles.norm(c)))
              + Rounded.afterOperations(4) * Doubles.norm(slope);
      Rounded min =
          modelAt(u, slope, 0, c)
              .minus(new Rounded(1.01 * subgradient * reach, slopeError * reach));
      best = min.lower() > best.lower() ? min : best;
    }
    return best;
  }

  /** The model's value at a computed minimiser, whose last digits may be off. */
  private Rounded modelAt(double[] u, double[] slope, double modulus, double[] c) {
    double[] step = Doubles.minus(u, c);
    double quadratic = modulus / 2 * Doubles.dot(step, step);
    double terms = quadratic;
    for (int j = 0; j < u.length; j++) {
      terms += Math.abs(slope[j] * step[j]) + Math.abs(penalty.value(j, u[j]));
    }
    double misplaced = Rounded.afterOperations(4) * (Doubles.norm(u) + Doubles.norm(c));
    // A box's prox lands exactly on its faces. On a curved or slanted face the miss counts in full.
    double offFace =
        domain instanceof Box
            ? 0
            : (u.length + 4.0) * misplaced * (Doubles.norm(slope) + modulus * Doubles.norm(step));
    return new Rounded(
        Doubles.dot(slope, step) + value(u) + quadratic,
        Rounded.afterOperations(u.length + 8.0) * terms
            + modulus * misplaced * misplaced
            + offFace);
  }
}
