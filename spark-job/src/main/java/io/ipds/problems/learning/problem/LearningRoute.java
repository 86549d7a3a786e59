package io.ipds.problems.learning.problem;

import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Refusal;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;

/** Chooses the methods that solve a learning problem. */
public final class LearningRoute {
  /** The weights of a risk whose tail is all rows have no room for Newton's barrier. */
  private static final double MIN_NEWTON_WEIGHT = 1 + 1e-6;

  private LearningRoute() {}

  public static Route of(LearningProblem problem, Settings settings) {
    if (problem.spec().countsDecisions()) {
      return Route.RATE_SEARCH;
    }
    if (problem.spec().l2() == 0 && Route.needsOuterLoop(settings)) {
      throw new Refusal(
          "solver.schedule = paper and solver.method = randomized need l2 above 0: use the defaults, or set l2");
    }
    return ofConvexPart(problem, settings);
  }

  /** That of the problem without its rates. */
  public static Route ofConvexPart(LearningProblem problem, Settings settings) {
    LearningSpec spec = problem.spec();
    // Newton's steps need each function's gradient and the whole Hessian.
    boolean suitsNewton =
        !Route.needsOuterLoop(settings)
            && problem.keepsJacobian()
            && problem.data().scaling().hessianPattern().isDense();
    if (spec.risk().isPresent()) {
      return suitsNewton && spec.risk().get().maxWeight() > MIN_NEWTON_WEIGHT
          ? Route.NEWTON_ON_RISK
          : Route.OUTER_LOOP_OVER_ROWS;
    }
    return suitsNewton && spec.loss() instanceof KinkedLoss
        ? Route.NEWTON_ON_KINK
        : Route.OUTER_LOOP;
  }
}
