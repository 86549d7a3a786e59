package io.ipds.problems.custom;

import io.ipds.engine.Iterators;
import io.ipds.engine.SumTask;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.prox.PenalizedDomain;
import io.ipds.solver.Budget;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/**
 * Phi as the sum of lambda_i g_i(x): (5.2). Only constraints with a multiplier are differentiated.
 */
final class ConstraintCoupling implements Coupling {
  private final ComponentBundles<Constraint> constraints;
  private final PenalizedDomain primal;
  private final Budget budget;
  private final int stripes;

  ConstraintCoupling(
      ComponentBundles<Constraint> constraints,
      PenalizedDomain primal,
      Settings settings,
      Budget budget) {
    this.constraints = constraints.forSolve(budget);
    this.primal = primal;
    this.budget = budget;
    stripes = constraints.stripes(settings, primal.domain().dimension());
  }

  @Override
  public RoundedTangent primal(double[] x, double[] lambda) {
    return weigh(x, lambda, 0, 1);
  }

  @Override
  public double[] stripe(int i, boolean inX, double[] x, double[] lambda) {
    return weigh(x, lambda, i, stripes).gradient();
  }

  /** By (5.5) most multipliers are 0, so only the others are sent. */
  private RoundedTangent weigh(double[] x, double[] lambda, int stripe, int of) {
    int[] active =
        IntStream.iterate(stripe, i -> i < lambda.length, i -> i + of)
            .filter(i -> lambda[i] != 0)
            .toArray();
    budget.chargeRead(active.length, Math.max(1, lambda.length), true, false);
    double[] sum =
        active.length == 0
            ? new TangentSum(x.length).finish()
            : constraints
                .shards()
                .reduce(
                    "primal oracle",
                    new Weigh(
                        x,
                        active,
                        Doubles.of(active.length, k -> lambda[active[k]]),
                        constraints.starts()));
    return TangentSum.tangent(x, sum, active.length, 1);
  }

  @Override
  public RoundedTangent dual(double[] x, double[] lambda) {
    budget.chargeRead(lambda.length, Math.max(1, lambda.length), false, true);
    double[] values = constraints.shards().reduce("evaluate every constraint", new Values(x));
    PreciseSum sum = new PreciseSum();
    IntStream.range(0, lambda.length)
        .filter(i -> lambda[i] != 0)
        .forEach(i -> sum.addProduct(lambda[i], values[i]));
    return new RoundedTangent(lambda, sum.value(), values, sum.result().error(), 0);
  }

  @Override
  public int stripes() {
    return stripes;
  }

  /** L_xx depends on lambda here, so the subsolvers measure it. */
  @Override
  public List<Component.Lipschitz> lipschitz() {
    return List.of();
  }

  /** The root of the sum of M_i^2, with M_i from (5.3). */
  @Override
  public OptionalDouble crossSmoothness() {
    double squares =
        constraints.shards()
            .reduce(
                "bound the constraints' gradients",
                new Gradients(primal.origin(), primal.domain().diameter()))[0];
    if (Double.isInfinite(squares)) {
      throw new Refusal(
          "solver.schedule = paper needs a bounded domain for curved constraints: give one, or use adaptive");
    }
    return Double.isNaN(squares) ? OptionalDouble.empty() : OptionalDouble.of(Math.sqrt(squares));
  }

  private record Weigh(double[] x, int[] active, double[] multipliers, long[] starts)
      implements SumTask<ComponentBundles.Bundle<Constraint>> {
    @Override
    public double[] run(Iterator<ComponentBundles.Bundle<Constraint>> bundles) {
      TangentSum sum = new TangentSum(x.length);
      while (bundles.hasNext()) {
        ComponentBundles.Bundle<Constraint> bundle = bundles.next();
        int first = (int) (starts[bundle.partition] + bundle.offset);
        int found = Arrays.binarySearch(active, first);
        for (int k = found < 0 ? -found - 1 : found;
            k < active.length && active[k] < first + bundle.items.size();
            k++) {
          Constraint constraint = bundle.items.get(active[k] - first);
          constraint.addGradient(x, multipliers[k], sum.gradient);
          sum.add(multipliers[k] * constraint.value(x));
        }
      }
      return sum.finish();
    }

    @Override
    public long carried() {
      return x.length + 2L * active.length;
    }
  }

  private record Values(double[] x) implements Task<ComponentBundles.Bundle<Constraint>, double[]> {
    @Override
    public double[] run(Iterator<ComponentBundles.Bundle<Constraint>> bundles) {
      return Iterators.toList(bundles).stream()
          .flatMap(bundle -> bundle.items.stream())
          .mapToDouble(constraint -> constraint.value(x))
          .toArray();
    }

    @Override
    public double[] merge(double[] earlier, double[] later) {
      return Doubles.join(earlier, later);
    }
  }

  private record Gradients(double[] x, double diameter)
      implements SumTask<ComponentBundles.Bundle<Constraint>> {
    @Override
    public double[] run(Iterator<ComponentBundles.Bundle<Constraint>> bundles) {
      double[] squares = {0};
      bundles.forEachRemaining(
          bundle ->
              bundle.items.forEach(
                  constraint -> {
                    double[] gradient = new double[x.length];
                    constraint.addGradient(x, 1, gradient);
                    double alpha = constraint.smoothness().orElse(Double.NaN);
                    squares[0] +=
                        Math.pow(Doubles.norm(gradient) + (alpha == 0 ? 0 : alpha * diameter), 2);
                  }));
      return squares;
    }
  }
}
