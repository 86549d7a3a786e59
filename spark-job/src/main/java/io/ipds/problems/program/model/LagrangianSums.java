package io.ipds.problems.program.model;

import io.ipds.linalg.Definiteness;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import java.io.Serializable;
import java.util.stream.IntStream;

/**
 * The value and the gradient at a point of some sides times their multipliers, in twice the working
 * precision.
 */
public final class LagrangianSums implements Serializable {
  private static final long serialVersionUID = 1;

  private final PreciseSum value = new PreciseSum();
  private double error;
  final PreciseSum[] gradient;

  /**
   * By variable, how much curvature to take off the Lagrangian's: a quadratic row is convex only up
   * to rounding, which its multiplier magnifies.
   */
  final double[] weakening;

  public LagrangianSums(int size) {
    gradient = PreciseSum.zeros(size);
    weakening = new double[size];
  }

  /** {@code at} is the side's G at x. */
  public void add(RowSide side, double multiplier, Rounded at, double[] x) {
    if (multiplier == 0) {
      return;
    }
    value.addProduct(multiplier, at.value());
    error +=
        multiplier > 0 || side.equality()
            ? Math.abs(multiplier) * at.error()
            : Double.POSITIVE_INFINITY;
    side.addGradient(gradient, multiplier, x);
    Triplets row = side.row().curvature();
    double slack = row.count() == 0 ? 0 : multiplier * Definiteness.semidefiniteSlack(row);
    for (int k = 0; k < row.count(); k++) {
      weakening[row.row(k)] += row.row(k) == row.column(k) ? slack * Math.abs(row.value(k)) : 0;
    }
  }

  /** Adds the objective, and returns these sums. */
  public LagrangianSums withObjective(Variables variables, double[] x) {
    Rounded objective = variables.objective(x);
    value.add(objective.value());
    error += objective.error();
    for (int j = 0; j < x.length; j++) {
      gradient[j].add(variables.linear()[j]);
    }
    variables.quadratic().addTimes(gradient, 1, x);
    return this;
  }

  public LagrangianSums merge(LagrangianSums other) {
    value.add(1, other.value);
    error += other.error;
    IntStream.range(0, gradient.length).forEach(j -> gradient[j].add(1, other.gradient[j]));
    Doubles.add(weakening, 1, other.weakening);
    return this;
  }

  public double[] plainGradient() {
    return Doubles.of(gradient.length, j -> gradient[j].value());
  }

  public Rounded value() {
    return value.result().plus(new Rounded(0, 1.01 * error));
  }
}
