package io.ipds.problems.learning.solve;

import io.ipds.problems.learning.risk.RowVector;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.risk.RowWeights;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Stage;
import io.ipds.solver.StageLoop;
import io.ipds.solver.StageState;
import java.util.Optional;

/** One solve of an objective that has a multiplier for each row. */
record RowStages(
    LearningProblem problem,
    SolveContext context,
    LearningCertifier certifier,
    LearningOracle oracle,
    RowVectorStore rows) {
  /** A result, with the row multipliers of the last response. */
  record Solved(SolveResult result, RowVector multipliers) {}

  /** See {@link RowSaddle} for {@code nearlyOptimal}. */
  Solved solve(Optional<Snapshot> given, boolean nearlyOptimal) {
    Snapshot start = given.orElseGet(problem::coldStart);
    // The weights of a tail of 1 have no room for a barrier.
    if (oracle.suitsNewton(context.settings())
        && problem.spec().risk().orElseThrow().maxWeight() > 1 + 1e-6) {
      Snapshot searched =
          new LearningStages(problem, context, certifier, oracle).afterSearchForConflict(start);
      return new RowNewton(problem, oracle, certifier, context, rows)
          .solve(
              given.orElse(searched),
              given.isEmpty()
                  ? RowNewton.Start.COLD
                  : nearlyOptimal ? RowNewton.Start.WARM : RowNewton.Start.SAVED);
    }
    PlainIterations stage = new PlainIterations(start, nearlyOptimal);
    SolveResult result =
        new StageLoop(context, certifier.certificate())
            .solve(Optional.of(stage), LearningStages.OVERFLOW);
    return new Solved(result, stage.saddle().answer());
  }

  /** It is solved again for each smoothing of a kink. */
  private final class PlainIterations implements Stage<RowSaddle.Point, RowVector> {
    private RowSaddle saddle;

    PlainIterations(Snapshot start, boolean nearlyOptimal) {
      saddle =
          new RowSaddle(
              problem,
              oracle,
              certifier,
              context,
              new RowWeights(rows, rows.first()),
              start,
              nearlyOptimal);
    }

    @Override
    public RowSaddle saddle() {
      return saddle;
    }

    @Override
    public boolean isDone(StageState<RowSaddle.Point, RowVector> now) {
      return !saddle.isFinished()
          && oracle
              .smoothing()
              .isDue(now.pair().x().inner().at(), now.residual(), context.settings());
    }

    @Override
    public Optional<Stage<?, ?>> next(StageState<RowSaddle.Point, RowVector> end, StageLoop loop) {
      if (!isDone(end)) {
        certifier.writtenModel();
        return Optional.empty();
      }
      oracle.smoothing().narrow();
      LagrangianEvaluation at = end.pair().x().inner().at();
      saddle =
          new RowSaddle(
              problem,
              oracle,
              certifier,
              context,
              new RowWeights(rows, end.pair().lambda()),
              new Snapshot(end.k(), at.point(), at.lambda(), ""),
              false);
      return Optional.of(this);
    }
  }
}
