package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import java.util.Arrays;
import java.util.function.UnaryOperator;

/** The linear systems of the dual step: (B + diag(extra)) d + price e = right, with e.d given. */
final class DualSystem {
  /** The preconditioner is nearly exact, so more steps than this would only chase rounding. */
  private static final int MAX_STEPS = 40;

  /** The share of the squared residual at which the steps end. */
  private static final double ACCURACY = 1e-26;

  /** A solution d, and the multiplier of the simplex's sum. */
  record Step(double[] change, double price) {}

  private final DualHessian hessian;
  private final double[] extra;
  private final UnaryOperator<double[]> inverse;
  private final int simplex;

  /** The solution for the right side e. */
  private final double[] ofOnes;

  /** e is 1 on the first {@code simplex} coordinates. An infinite extra holds d at 0. */
  DualSystem(DualHessian hessian, double[] extra, int simplex) {
    this.hessian = hessian;
    this.extra = extra;
    this.simplex = simplex;
    inverse = hessian.inverse(extra);
    ofOnes =
        simplex == 0 ? new double[0] : solve(Doubles.of(extra.length, j -> j < simplex ? 1 : 0));
  }

  Step solve(double[] right, double total) {
    double[] change = solve(right);
    if (simplex == 0) {
      return new Step(change, 0);
    }
    double price = (headSum(change) - total) / headSum(ofOnes);
    return new Step(Doubles.plus(change, -price, ofOnes), price);
  }

  private double headSum(double[] v) {
    return Arrays.stream(v, 0, simplex).sum();
  }

  /**
   * Conjugate gradients, preconditioned by the inverse, remove the error of its ridge and rounding.
   */
  private double[] solve(double[] right) {
    int size = right.length;
    double[] residual = Doubles.of(size, j -> Double.isFinite(extra[j]) ? right[j] : 0);
    double[] x = new double[size];
    double[] direction = inverse.apply(residual);
    double first = Doubles.dot(residual, direction);
    double now = first;
    for (int k = 0; k < MAX_STEPS && now > ACCURACY * first; k++) {
      double[] image = hessian.times(direction);
      for (int j = 0; j < size; j++) {
        image[j] = Double.isFinite(extra[j]) ? image[j] + extra[j] * direction[j] : 0;
      }
      double curvature = Doubles.dot(direction, image);
      if (!(curvature > 0)) {
        break;
      }
      Doubles.add(x, now / curvature, direction);
      Doubles.add(residual, -now / curvature, image);
      double[] preconditioned = inverse.apply(residual);
      double next = Doubles.dot(residual, preconditioned);
      direction = Doubles.plus(preconditioned, next / now, direction);
      now = next;
    }
    return x;
  }
}
