package io.ipds.problems.custom;

import io.ipds.engine.SumTask;
import io.ipds.linalg.Doubles;
import io.ipds.solver.Budget;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;

/** Phi as the mean of cached components: (1.5). */
final class MeanCoupling implements Coupling {
  private final ComponentBundles<Component> components;
  private final Budget budget;
  private final int stripes;
  private final List<Component.Lipschitz> lipschitz;

  MeanCoupling(
      ComponentBundles<Component> components,
      SaddleDefinition definition,
      Settings settings,
      Budget budget) {
    if (components.count() == 0) {
      throw new Refusal("there are no components: the RDD is empty");
    }
    this.components = components;
    this.budget = budget;
    stripes =
        settings.isRandomized()
            ? components.stripes(
                settings,
                definition.primal().domain().dimension() + definition.dual().domain().dimension())
            : 1;
    // The adaptive schedule does better with what it measures than with proved constants.
    double[] sums =
        settings.isPaper()
            ? Doubles.times(
                1.0 / components.count(),
                components
                    .shards()
                    .reduce(
                        "sum the Lipschitz constants", new Constants(components.starts(), stripes)))
            : new double[] {Double.NaN};
    lipschitz =
        Doubles.finite(sums)
            ? IntStream.range(0, stripes)
                .mapToObj(
                    i -> new Component.Lipschitz(sums[3 * i], sums[3 * i + 1], sums[3 * i + 2]))
                .toList()
            : List.of();
  }

  @Override
  public RoundedTangent primal(double[] x, double[] lambda) {
    return read(new ComponentSum(true, x, lambda), 0, 1, true);
  }

  @Override
  public RoundedTangent dual(double[] x, double[] lambda) {
    return read(new ComponentSum(false, x, lambda), 0, 1, true);
  }

  @Override
  public int stripes() {
    return stripes;
  }

  @Override
  public double[] stripe(int i, boolean inX, double[] x, double[] lambda) {
    return read(new ComponentSum(inX, x, lambda), i, stripes, false).gradient();
  }

  private RoundedTangent read(ComponentSum evaluation, int stripe, int of, boolean withValue) {
    long count = components.count();
    budget.chargeRead((count - stripe + of - 1) / of, count, evaluation.inX(), !evaluation.inX());
    return evaluation.mean(
        components
            .shards()
            .reduce(
                evaluation.inX() ? "primal oracle" : "dual oracle",
                new Read(evaluation, components.starts(), stripe, of, withValue)),
        count);
  }

  @Override
  public List<Component.Lipschitz> lipschitz() {
    return lipschitz;
  }

  private record Read(
      ComponentSum evaluation, long[] starts, int stripe, int stripes, boolean withValue)
      implements SumTask<ComponentBundles.Bundle<Component>> {
    @Override
    public double[] run(Iterator<ComponentBundles.Bundle<Component>> bundles) {
      return evaluation.over(
          withValue,
          each ->
              ComponentBundles.visit(
                  bundles, starts, stripe, stripes, (number, component) -> each.accept(component)));
    }

    @Override
    public long carried() {
      return evaluation.carried();
    }

    @Override
    public long returned() {
      return evaluation.carried();
    }
  }

  private record Constants(long[] starts, int stripes)
      implements SumTask<ComponentBundles.Bundle<Component>> {
    @Override
    public double[] run(Iterator<ComponentBundles.Bundle<Component>> bundles) {
      double[] sums = new double[3 * stripes];
      ComponentBundles.visit(
          bundles,
          starts,
          0,
          1,
          (number, component) -> {
            Component.Lipschitz own =
                component.lipschitz().orElse(new Component.Lipschitz(Double.NaN, 0, 0));
            int at = 3 * (int) (number % stripes);
            sums[at] += own.xx();
            sums[at + 1] += own.lambdaX();
            sums[at + 2] += own.lambdaLambda();
          });
      return sums;
    }
  }
}
