package io.ipds.problems.learning.risk.methods;

import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.LearningCertifier;
import io.ipds.problems.learning.groups.LearningStages;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningRoute;
import io.ipds.problems.learning.risk.RowVector;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.risk.RowWeights;
import io.ipds.solver.Route;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveResult;
import io.ipds.solver.StageLoop;
import io.ipds.solver.outer.Ipds;
import io.ipds.solver.outer.StageState;
import java.util.Optional;
import java.util.function.Predicate;

/** One solve of an objective that has a multiplier for each row. */
public record RowStages(CertifiedFit fit, RowVectorStore rows) {
  /** A result, with the row multipliers of the last response. */
  public record Solved(SolveResult result, RowVector multipliers) {}

  /** See {@link RowSaddle} for {@code nearlyOptimal}. */
  public Solved solve(Optional<Snapshot> given, boolean nearlyOptimal) {
    Route route = LearningRoute.ofConvexPart(fit.problem(), fit.context().settings());
    StageLoop loop = fit.newLoop();
    RowVector multipliers =
        route == Route.NEWTON_ON_RISK
            ? byNewton(given, nearlyOptimal, loop)
            : byOuterLoop(given.orElseGet(fit.problem()::coldStart), nearlyOptimal, loop);
    fit.certifier().writtenModel();
    return new Solved(loop.result(route, LearningCertifier.OVERFLOW), multipliers);
  }

  private RowVector byNewton(Optional<Snapshot> given, boolean nearlyOptimal, StageLoop loop) {
    LearningStages ofGroups = new LearningStages(fit);
    Snapshot searched = ofGroups.afterSearchForConflict(given.orElseGet(fit.problem()::coldStart));
    if (ofGroups.endsAtConflict(loop)) {
      return rows.ones();
    }
    RowNewton.Start kind =
        given.isEmpty()
            ? RowNewton.Start.COLD
            : nearlyOptimal ? RowNewton.Start.WARM : RowNewton.Start.SAVED;
    RowNewton newton = new RowNewton(fit, rows, given.orElse(searched), kind);
    return newton.multipliers(loop.run(newton));
  }

  /** Each smoothing of a kink is a stage. */
  private RowVector byOuterLoop(Snapshot start, boolean nearlyOptimal, StageLoop loop) {
    Predicate<StageState<RowSaddle.Point, RowVector>> isDue =
        now ->
            fit.smoothing()
                .isDue(now.pair().x().inner().at(), now.residual(), fit.context().settings());
    RowSaddle saddle = new RowSaddle(fit, new RowWeights(rows, rows.first()), start, nearlyOptimal);
    while (true) {
      StageState<RowSaddle.Point, RowVector> end = loop.run(new Ipds<>(saddle), isDue);
      if (saddle.isFinished() || !isDue.test(end)) {
        return saddle.answer();
      }
      fit.smoothing().narrow();
      LagrangianEvaluation at = end.pair().x().inner().at();
      saddle =
          new RowSaddle(
              fit,
              new RowWeights(rows, end.pair().lambda()),
              new Snapshot(end.k(), at.point(), at.lambda(), ""),
              false);
    }
  }
}
