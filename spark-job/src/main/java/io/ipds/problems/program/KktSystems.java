package io.ipds.problems.program;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.linalg.Triplets;
import io.ipds.solver.inner.DualHessian;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sparse linear systems of one working set. Their patterns are analysed once. */
final class KktSystems {
  private final Variables variables;
  private final List<RowSide> sides;
  private final int size;
  private final boolean linear;
  private final SparseLdl primalPattern;
  private @Nullable SparseLdl dualPattern;
  private @Nullable Curvature constant;
  private @Nullable List<RowSide.Gradient> jacobian;

  /** The Lagrangian's Hessian H, factored. */
  record Curvature(Triplets matrix, SparseLdl.Factor factor) {
    double[] solve(double[] b) {
      double[] x = factor.solve(b);
      double[] residual = b.clone();
      matrix.addTimes(residual, -1, x);
      return Doubles.plus(x, 1, factor.solve(residual));
    }
  }

  KktSystems(Variables variables, List<RowSide> sides) {
    this.variables = variables;
    this.sides = sides;
    size = variables.count();
    linear = sides.stream().allMatch(side -> side.row().curvature().count() == 0);
    primalPattern = new SparseLdl(size, hessian(new double[sides.size()]));
  }

  boolean isLinear() {
    return linear;
  }

  private Triplets hessian(double[] lambda) {
    Triplets sum = new Triplets();
    sum.add(1, variables.quadratic());
    for (int j = 0; j < lambda.length; j++) {
      sum.add(lambda[j] * sides.get(j).sign(), sides.get(j).row().curvature());
    }
    return sum;
  }

  Curvature curvature(double[] lambda) {
    if (constant != null) {
      return constant;
    }
    Triplets matrix = hessian(lambda);
    Curvature curvature = new Curvature(matrix, primalPattern.factor(matrix.values(), size));
    if (linear) {
      constant = curvature;
    }
    return curvature;
  }

  /** The minimiser of the Lagrangian under these multipliers. */
  double[] minimiser(double[] lambda) {
    return minimiser(lambda, curvature(lambda));
  }

  /** The same, given their {@link #curvature}. */
  double[] minimiser(double[] lambda, Curvature curvature) {
    return Doubles.times(
        -1, curvature.solve(addGradients(variables.linear().clone(), new double[size], lambda)));
  }

  /**
   * Adds the constraints' gradients at x, times their multipliers, to the slope, and returns it.
   */
  double[] addGradients(double[] slope, double[] x, double[] lambda) {
    for (int j = 0; j < lambda.length; j++) {
      if (lambda[j] != 0) {
        sides.get(j).gradient(x).addTo(slope, lambda[j]);
      }
    }
    return slope;
  }

  /** B = J H^-1 J' at a point, plus this share of its diagonal. */
  DualHessian dualHessian(double[] x, Curvature curvature, double ridge) {
    if (jacobian == null || !linear) {
      jacobian = sides.stream().map(side -> side.gradient(x)).toList();
    }
    return new ImplicitDualHessian(jacobian, curvature, size, ridge, this::dualPattern);
  }

  private SparseLdl dualPattern(Triplets system) {
    if (dualPattern == null) {
      dualPattern = new SparseLdl(size + sides.size(), system);
    }
    return dualPattern;
  }
}
