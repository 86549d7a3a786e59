package io.ipds.problems.custom;

import io.ipds.prox.Distance;
import io.ipds.prox.Domain;
import io.ipds.prox.Penalty;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;

/**
 * (1.1): min over x in X, max over lambda in Lambda, of f(x) + g(x) + mean Phi_i(x, lambda) -
 * h(lambda). Immutable: each {@code with} method returns a copy.
 */
public final class SaddleProblem extends Problem {
  private final SaddleDefinition definition;
  private final JavaRDD<Component> components;

  private SaddleProblem(SaddleDefinition definition, JavaRDD<Component> components) {
    this.definition = definition;
    this.components = components;
  }

  /** With g = h = 0 and the Euclidean distance. */
  public static SaddleProblem of(
      Objective f, Domain x, Domain lambda, JavaRDD<? extends Component> components) {
    return new SaddleProblem(
        SaddleDefinition.saddle(convex(f), x, lambda), components.map(component -> component));
  }

  public SaddleProblem withPrimalPenalty(Penalty g) {
    return new SaddleProblem(definition.withPrimalPenalty(g), components);
  }

  public SaddleProblem withDualPenalty(Penalty h) {
    return new SaddleProblem(definition.withDual(h, definition.dual().distance()), components);
  }

  /** The omega that smooths the dual. */
  public SaddleProblem withDistance(Distance omega) {
    return new SaddleProblem(definition.withDual(definition.dual().penalty(), omega), components);
  }

  /** Declares L_lambda-lambda = 0, so that a dual solve takes one pass. */
  public SaddleProblem linearInLambda() {
    return new SaddleProblem(definition.withShape(true, 0), components);
  }

  /**
   * Declares the mean of the components strongly concave in lambda. The objective is then proved
   * sooner, and Lambda may be unbounded. The modulus must not be overstated.
   */
  public SaddleProblem withConcavity(double modulus) {
    if (!(modulus >= 0 && Double.isFinite(modulus))) {
      throw new Refusal("the concavity must be at least 0, but is " + modulus);
    }
    return new SaddleProblem(definition.withShape(false, modulus), components);
  }

  @Override
  public List<String> checkGradients() {
    return GradientCheck.of(definition, components.take(GradientCheck.SAMPLE), "component");
  }

  @Override
  public CachedProblem load(Settings.Placement placement) {
    definition.requireBoundedDual();
    ComponentBundles<Component> bundles = ComponentBundles.load(components, placement);
    return new CachedProblem(
        definition,
        bundles,
        solving ->
            new MeanCoupling(
                bundles.forSolve(solving.budget()),
                definition,
                solving.settings(),
                solving.budget()));
  }
}
