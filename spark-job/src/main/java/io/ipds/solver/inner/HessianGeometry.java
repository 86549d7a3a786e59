package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import io.ipds.prox.Geometry;
import io.ipds.prox.L1Box;
import java.util.Arrays;
import java.util.stream.IntStream;

/** An l1 penalty on a box, with the distance |u - c|_H^2 / 2. Its step reads no data. */
record HessianGeometry(Hessian hessian, L1Box g) implements Geometry {
  private static final int MAX_SWEEPS = 60;

  /** Below this length, backtracking gives way to the step to the first kink. */
  private static final double MIN_LENGTH = 1e-3;

  /** That step goes a little further, so that rounding cannot stop it short of the kink. */
  private static final double OVERSHOOT = 1 + 1e-12;

  @Override
  public double value(double[] u) {
    return g.value(u);
  }

  @Override
  public double between(double[] u, double[] c) {
    return squaredNorm(Doubles.minus(u, c)) / 2;
  }

  @Override
  public double squaredNorm(double[] v) {
    return Doubles.dot(v, hessian.times(v));
  }

  @Override
  public double[] mix(double tau, double[] a, double[] b) {
    return Doubles.mix(tau, a, b);
  }

  /** Coordinate descent picks a face, and Newton's method solves on it, until the face stays. */
  @Override
  public double[] step(double[] slope, double weight, double[] c) {
    int size = c.length;
    if (g.isZero()) {
      return Doubles.plus(c, -1 / weight, hessian.solve(slope, new boolean[size]));
    }
    double[] u = c.clone();
    int[] solvedOn = new int[0];
    for (int round = 0; round < MAX_SWEEPS; round++) {
      double[] now = slopeAt(u, slope, weight, c);
      hessian.sweep(g, weight, u, now);
      if (Arrays.equals(face(u), solvedOn)) {
        break;
      }
      // Each step that is cut short fixes a coordinate, so this ends.
      for (int cuts = 0; cuts <= size && !stepOnFace(u, now, weight); cuts++) {
        now = slopeAt(u, slope, weight, c);
      }
      solvedOn = face(u);
    }
    return u;
  }

  private double[] slopeAt(double[] u, double[] slope, double weight, double[] c) {
    return Doubles.plus(slope, weight, hessian.times(Doubles.minus(u, c)));
  }

  /** Which linear piece of g each coordinate is on, or which corner. */
  private int[] face(double[] u) {
    return IntStream.range(0, u.length)
        .map(
            j ->
                (g.isCorner(j, u[j]) ? 3 : 0)
                    + (g.l1()[j] > 0 || g.isCorner(j, u[j]) ? (int) Math.signum(u[j]) : 0))
        .toArray();
  }

  /**
   * Newton's step on the coordinates that are at no corner; true if all of it stayed on their
   * pieces.
   */
  private boolean stepOnFace(double[] u, double[] slope, double weight) {
    boolean[] fixed = new boolean[u.length];
    double[] subgradient = new double[u.length];
    for (int j = 0; j < u.length; j++) {
      fixed[j] = g.isCorner(j, u[j]);
      subgradient[j] = fixed[j] ? 0 : g.minNormSubgradient(j, u[j], slope[j]);
    }
    return advance(
        u, Doubles.times(-1 / weight, hessian.solve(subgradient, fixed)), subgradient, weight);
  }

  /** Moves u along the direction, held to its face; true if the whole step stayed inside. */
  private boolean advance(double[] u, double[] direction, double[] subgradient, double weight) {
    double[] whole = Doubles.plus(u, 1, direction);
    double firstKink = 1;
    for (int j = 0; j < u.length; j++) {
      double held = g.onPiece(j, u[j], subgradient[j], whole[j]);
      if (held != whole[j]) {
        firstKink = Math.min(firstKink, (held - u[j]) / direction[j]);
      }
    }
    // A long step that is cut back fixes many coordinates at once. The first kink is always safe.
    for (double length = 1; ; length /= 2) {
      boolean safe = length <= firstKink || length < MIN_LENGTH;
      double taken = safe ? Math.min(1, firstKink * OVERSHOOT) : length;
      double[] to =
          Doubles.of(
              u.length, j -> g.onPiece(j, u[j], subgradient[j], u[j] + taken * direction[j]));
      double[] change = Doubles.minus(to, u);
      if (safe || Doubles.dot(subgradient, change) + weight * squaredNorm(change) / 2 < 0) {
        System.arraycopy(to, 0, u, 0, u.length);
        return firstKink == 1;
      }
    }
  }
}
