package io.ipds.problems.custom;

import io.ipds.prox.Domain;
import io.ipds.prox.PenalizedDomain;
import io.ipds.prox.Penalty;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;

/**
 * (5.1): minimise f(x) + r(x) over X, subject to g_i(x) <= 0. A constraint counts as met when it is
 * at most the tolerance, so scale each to be of order 1. The driver holds a number for each.
 */
public final class ConstrainedProblem extends Problem {
  private static final int MAX_CONSTRAINTS = 20_000_000;

  private final Objective f;
  private final PenalizedDomain primal;
  private final JavaRDD<Constraint> constraints;

  private ConstrainedProblem(Objective f, PenalizedDomain primal, JavaRDD<Constraint> constraints) {
    this.f = f;
    this.primal = primal;
    this.constraints = constraints;
  }

  public static ConstrainedProblem of(
      Objective f, Domain x, JavaRDD<? extends Constraint> constraints) {
    return new ConstrainedProblem(
        convex(f),
        new PenalizedDomain(x, Penalty.none()),
        constraints.map(constraint -> constraint));
  }

  public ConstrainedProblem withPenalty(Penalty r) {
    return new ConstrainedProblem(f, new PenalizedDomain(primal.domain(), r), constraints);
  }

  @Override
  public List<String> checkGradients() {
    return GradientCheck.of(
        SaddleDefinition.constrained(f, primal, 1),
        constraints.take(GradientCheck.SAMPLE).stream()
            .<Component>map(
                one -> new LagrangianComponent(new LagrangianComponent.Zero(), List.of(one)))
            .toList(),
        "constraint");
  }

  @Override
  public CachedProblem load(Settings.Placement placement) {
    ComponentBundles<Constraint> bundles = ComponentBundles.load(constraints, placement);
    if (bundles.count() > MAX_CONSTRAINTS) {
      bundles.close();
      throw new Refusal(
          "there are "
              + bundles.count()
              + " constraints, over the limit of "
              + MAX_CONSTRAINTS
              + ": linear and quadratic ones have no limit under problem = program");
    }
    return new CachedProblem(
        SaddleDefinition.constrained(f, primal, (int) bundles.count()),
        bundles,
        solving -> new ConstraintCoupling(bundles, primal, solving.settings(), solving.budget()));
  }
}
