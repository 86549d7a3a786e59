package io.ipds.prox;

/** A simple function g, its domain included, with a distance in which its prox is easy. */
public interface Geometry {
  /** g(u), for a point of the domain. */
  double value(double[] u);

  /** See {@link Distance#between}. */
  double between(double[] u, double[] c);

  /** See {@link Distance#step}. */
  double[] step(double[] slope, double weight, double[] c);

  /** See {@link Distance#mix}. */
  double[] mix(double tau, double[] a, double[] b);

  /** See {@link Distance#squaredNorm}. */
  double squaredNorm(double[] v);

  /** Minimises g(u) + slope.u + a * between(u, first) + b * between(u, second). */
  default double[] step(double[] slope, double a, double[] first, double b, double[] second) {
    return step(slope, a + b, mix(a / (a + b), first, second));
  }
}
