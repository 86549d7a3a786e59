package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.prox.L1Box;
import io.ipds.prox.PenalizedDomain;
import io.ipds.solver.inner.Stripes;
import io.ipds.solver.inner.Subproblem;
import io.ipds.solver.inner.Tangent;
import java.util.OptionalDouble;
import java.util.function.Function;

/**
 * The user's penalty on the solver's coordinates: (l2 / 2) |x|^2 plus an l1 term, on the box that
 * the {@code coefficient} constraints leave. It knows nothing of data or certificates.
 */
record Regulariser(double l2, L1Box box, PenalizedDomain simplePart) {
  Regulariser(double l2, L1Box box) {
    this(l2, box, box.term());
  }

  double value(double[] x) {
    return l2 / 2 * Doubles.dot(x, x) + simplePart.value(x);
  }

  /** The strong convexity that subsolvers may count on. */
  double modulus() {
    return l2;
  }

  /** A gradient of the data term, plus that of the penalty's smooth part. */
  double[] plusGradient(double[] gradient, double[] x) {
    return Doubles.plus(gradient, l2, x);
  }

  /** Step 3's problem: minimise this smooth function plus the penalty. */
  <T extends Tangent> Subproblem<T> subproblem(Function<double[], T> smooth, Stripes stripes) {
    return new Subproblem<>(
        smooth,
        stripes,
        simplePart,
        l2,
        new double[box.l1().length],
        OptionalDouble.empty(),
        Double.POSITIVE_INFINITY);
  }

  /** The least value of a tangent plus the penalty. */
  double minimumWith(Tangent tangent) {
    double[] x = tangent.point();
    return tangent.value()
        + l2 / 2 * Doubles.dot(x, x)
        + simplePart.minOfQuadraticModel(plusGradient(tangent.gradient(), x), l2, x);
  }
}
