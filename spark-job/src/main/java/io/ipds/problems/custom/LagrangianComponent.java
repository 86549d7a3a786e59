package io.ipds.problems.custom;

import java.util.List;

/** A cost plus the sum of lambda_j g_j(x), as a component. */
record LagrangianComponent(Constraint cost, List<Constraint> constraints) implements Component {
  /** The cost of a problem that has none. */
  record Zero() implements Constraint {
    @Override
    public double value(double[] x) {
      return 0;
    }

    @Override
    public void addGradient(double[] x, double factor, double[] sum) {}
  }

  @Override
  public double value(double[] x, double[] lambda) {
    double sum = cost.value(x);
    for (int j = 0; j < lambda.length; j++) {
      sum += lambda[j] * constraints.get(j).value(x);
    }
    return sum;
  }

  @Override
  public void addPrimalGradient(double[] x, double[] lambda, double[] sum) {
    cost.addGradient(x, 1, sum);
    for (int j = 0; j < lambda.length; j++) {
      constraints.get(j).addGradient(x, lambda[j], sum);
    }
  }

  @Override
  public void addDualGradient(double[] x, double[] lambda, double[] sum) {
    for (int j = 0; j < lambda.length; j++) {
      sum[j] += constraints.get(j).value(x);
    }
  }
}
