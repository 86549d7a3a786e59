package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.prox.L1Box;
import io.ipds.solver.inner.DualHessian;
import io.ipds.solver.inner.DualStep;
import io.ipds.solver.inner.Hessian;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * One step of the proximal method of multipliers on a quadratic model with linear constraints. It
 * reads no data. The constraints give way, so they cannot conflict: each ends beyond its bound by
 * its softness times the rise of its multiplier.
 */
final class ElasticStep {
  /**
   * Under l1 or bounds, the multipliers and the face of the step are found in turn, this many
   * times.
   */
  private static final int FACE_ROUNDS = 4;

  /**
   * The constraints.
   *
   * @param extra the slopes in some more variables, each of curvature 1 and with no cost
   * @param multipliers those so far
   * @param isEquality by constraint; the others must be at most 0
   */
  record Constraints(
      double[] values,
      double[][] gradients,
      double[][] extra,
      double[] softness,
      double[] multipliers,
      boolean[] isEquality) {
    /** With other values and softness, and with the extra variables held. */
    Constraints held(double[] otherValues, double[] otherSoftness) {
      return new Constraints(
          otherValues,
          gradients,
          new double[values.length][0],
          otherSoftness,
          multipliers,
          isEquality);
    }
  }

  /** Where it ends, how far the extra variables have moved, and under which weight. */
  record End(double[] point, double[] multipliers, double[] extraMove, double weight) {}

  private final double[] x;
  private final Hessian hessian;
  private final L1Box box;

  /** The gradients times the inverse Hessian, on the face on which they were last needed. */
  private double[][] products = new double[0][];

  private boolean[] productsFace = new boolean[0];

  /** Every call of {@link #solve} must have the same gradients. */
  ElasticStep(double[] x, Hessian hessian, L1Box box) {
    this.x = x;
    this.hessian = hessian;
    this.box = box;
  }

  /**
   * Minimises the box's term + slope.d + weight d'Hd / 2 over the step d, under the constraints.
   */
  End solve(double[] slope, double weight, Constraints constraints) {
    double[] lambda = constraints.multipliers();
    for (int round = 0; round < (box.isZero() ? 1 : FACE_ROUNDS); round++) {
      End end = response(slope, weight, constraints, lambda);
      double[] step = Doubles.minus(end.point(), x);
      double[] dualSlope =
          Doubles.of(
              lambda.length,
              j ->
                  constraints.values()[j]
                      + Doubles.dot(constraints.gradients()[j], step)
                      + Doubles.dot(constraints.extra()[j], end.extraMove())
                      - constraints.softness()[j]
                          * (end.multipliers()[j] - constraints.multipliers()[j]));
      boolean[] fixed = new boolean[x.length];
      IntStream.range(0, box.isZero() ? 0 : x.length)
          .forEach(j -> fixed[j] = box.isCorner(j, end.point()[j]));
      // Later rounds take shorter steps, so that two faces cannot alternate.
      lambda =
          new DualStep(dualHessian(constraints, fixed, weight), lambda, 0, constraints.isEquality())
              .maximize(dualSlope, Math.max(1, round), () -> false);
    }
    return response(slope, weight, constraints, lambda);
  }

  private End response(double[] slope, double weight, Constraints constraints, double[] lambda) {
    return new End(
        hessian.minimize(
            box,
            Doubles.plus(slope, 1, LagrangianEvaluation.combine(constraints.gradients(), lambda)),
            weight,
            x),
        lambda,
        Doubles.times(-1, LagrangianEvaluation.combine(constraints.extra(), lambda)),
        weight);
  }

  /** It is kept as a factor where the constraints outnumber the coordinates. */
  private DualHessian dualHessian(Constraints constraints, boolean[] fixed, double weight) {
    double[][] gradients = constraints.gradients();
    double[][] extra = constraints.extra();
    int count = gradients.length;
    boolean isLowRank = hessian.isComplete() && count > x.length;
    if (!Arrays.equals(fixed, productsFace)) {
      productsFace = fixed;
      products =
          Arrays.stream(gradients)
              .map(
                  row -> {
                    if (isLowRank) {
                      return hessian.whiten(row, fixed);
                    }
                    double[] solved = hessian.solve(row, fixed);
                    return Doubles.of(count, k -> Doubles.dot(gradients[k], solved));
                  })
              .toArray(double[][]::new);
    }
    double[][] rows = new double[count][];
    if (isLowRank) {
      Arrays.setAll(
          rows, j -> Doubles.join(Doubles.times(1 / Math.sqrt(weight), products[j]), extra[j]));
      return DualHessian.lowRank(rows, constraints.softness());
    }
    Arrays.setAll(
        rows,
        j ->
            Doubles.of(
                count,
                k ->
                    (products[j][k] + products[k][j]) / (2 * weight)
                        + Doubles.dot(extra[j], extra[k])));
    return DualHessian.dense(rows, constraints.softness());
  }
}
