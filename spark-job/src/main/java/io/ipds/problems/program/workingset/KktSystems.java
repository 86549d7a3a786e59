package io.ipds.problems.program.workingset;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.problems.program.model.KktMatrix;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.inner.DualHessian;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The sparse linear systems of one working set. Their patterns are analysed once. */
public final class KktSystems {
  private final Variables variables;
  private final List<RowSide> sides;
  private final int size;
  private final boolean linear;
  private final SparseLdl primalPattern;
  private @Nullable SparseLdl dualPattern;
  private KktMatrix.@Nullable Factored constantHessian;
  private @Nullable List<RowSide.Gradient> jacobian;

  public KktSystems(Variables variables, List<RowSide> sides) {
    this.variables = variables;
    this.sides = sides;
    size = variables.count();
    linear = sides.stream().allMatch(side -> side.row().isLinear());
    primalPattern = hessian(new double[sides.size()]).analyse();
  }

  boolean isLinear() {
    return linear;
  }

  private KktMatrix hessian(double[] lambda) {
    KktMatrix sum = new KktMatrix(size, variables.quadratic());
    for (int j = 0; j < lambda.length; j++) {
      sum.addCurvature(lambda[j] * sides.get(j).sign(), sides.get(j).row());
    }
    return sum;
  }

  /** The Lagrangian's Hessian H, factored. */
  KktMatrix.Factored curvature(double[] lambda) {
    if (constantHessian != null) {
      return constantHessian;
    }
    KktMatrix.Factored curvature = hessian(lambda).factor(primalPattern);
    if (linear) {
      constantHessian = curvature;
    }
    return curvature;
  }

  /** The minimiser of the Lagrangian under these multipliers. */
  public double[] minimiser(double[] lambda) {
    return minimiser(lambda, curvature(lambda));
  }

  /** The same, given their {@link #curvature}. */
  double[] minimiser(double[] lambda, KktMatrix.Factored curvature) {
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
  DualHessian dualHessian(double[] x, KktMatrix.Factored curvature, double ridge) {
    if (jacobian == null || !linear) {
      jacobian = sides.stream().map(side -> side.gradient(x)).toList();
    }
    return new ImplicitDualHessian(jacobian, curvature, size, ridge, this::dualPattern);
  }

  private SparseLdl dualPattern(KktMatrix system) {
    if (dualPattern == null) {
      dualPattern = system.analyse();
    }
    return dualPattern;
  }
}
