package io.ipds.problems.custom;

import io.ipds.prox.Domain;
import io.ipds.testing.TestSpark;
import java.util.List;
import java.util.OptionalDouble;

/** The point of two discs' intersection nearest to (0, 2). By symmetry it is (0, sqrt(3) / 2). */
record Discs(double centre, double radius) implements Constraint {
  static final double[] SOLUTION = {0, Math.sqrt(0.75)};

  /** Of each disc, from x - (0, 2) + 2 lambda x = 0 in the second coordinate. */
  static final double MULTIPLIER = (2 - SOLUTION[1]) / (2 * SOLUTION[1]);

  static final Objective F = Objective.ridge(1, new double[] {0, 2});

  static ConstrainedProblem problem(double radius, Domain domain) {
    return ConstrainedProblem.of(
        F,
        domain,
        TestSpark.CONTEXT.parallelize(
            List.of(new Discs(-0.5, radius), new Discs(0.5, radius), new Discs(0, 5)), 2));
  }

  @Override
  public double value(double[] x) {
    return (Math.pow(x[0] - centre, 2) + x[1] * x[1] - radius * radius) / 2;
  }

  @Override
  public void addGradient(double[] x, double factor, double[] sum) {
    sum[0] += factor * (x[0] - centre);
    sum[1] += factor * x[1];
  }

  @Override
  public OptionalDouble smoothness() {
    return OptionalDouble.of(1);
  }
}
