package io.ipds.problems.custom;

import io.ipds.prox.Domain;
import io.ipds.prox.Penalty;
import io.ipds.prox.Term;
import io.ipds.solver.Refusal;
import io.ipds.solver.Run;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;

/**
 * (5.1): minimise f(x) + r(x) over X, subject to g_i(x) <= 0. A constraint counts as met when it is
 * at most the tolerance, so scale each to be of order 1. The driver holds a number for each.
 */
public final class ConstrainedProblem extends Problem {
  private static final int MOST_CONSTRAINTS = 20_000_000;

  private final Objective f;
  private final Term primal;
  private final JavaRDD<Constraint> constraints;

  private ConstrainedProblem(Objective f, Term primal, JavaRDD<Constraint> constraints) {
    this.f = f;
    this.primal = primal;
    this.constraints = constraints;
  }

  public static ConstrainedProblem of(
      Objective f, Domain x, JavaRDD<? extends Constraint> constraints) {
    return new ConstrainedProblem(
        stronglyConvex(f), new Term(x, Penalty.none()), constraints.map(constraint -> constraint));
  }

  public ConstrainedProblem withPenalty(Penalty r) {
    return new ConstrainedProblem(f, new Term(primal.domain(), r), constraints);
  }

  @Override
  public List<String> checkGradients() {
    return GradientCheck.of(
        Parts.constrained(f, primal, 1),
        constraints.take(GradientCheck.SAMPLE).stream()
            .<Component>map(one -> new Weighed(new Weighed.Zero(), List.of(one)))
            .toList(),
        "constraint");
  }

  @Override
  Cached load(Run run) {
    Bundles<Constraint> bundles = Bundles.load(constraints, run);
    if (bundles.count() > MOST_CONSTRAINTS) {
      bundles.close();
      throw new Refusal(
          "there are "
              + bundles.count()
              + " constraints, over the limit of "
              + MOST_CONSTRAINTS
              + ": linear and quadratic ones have no limit under problem = program");
    }
    return new Cached(
        Parts.constrained(f, primal, (int) bundles.count()),
        bundles,
        solving -> new ConstraintCoupling(bundles, primal, solving.settings(), solving.work()));
  }
}
