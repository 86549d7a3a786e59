package io.ipds.problems.program;

import io.ipds.solver.Certificate;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Stage;
import io.ipds.solver.StageLoop;
import io.ipds.solver.StageState;
import java.util.Optional;

/**
 * Solves a strongly convex program. A stage solves the working set by the outer loop, and a full
 * pass then certifies its point and brings more rows.
 */
record WorkingSetStages(
    Program program, SolveContext context, Certificate certificate, RowSearch rows) {
  /** The stages end with the certificate open if two in a row bring no new row. */
  Optional<Stage<?, ?>> from(SideMultipliers start) {
    return stageFrom(start, 0);
  }

  private Optional<Stage<?, ?>> stageFrom(SideMultipliers start, int fruitless) {
    return context.isFinished(certificate)
        ? Optional.empty()
        : Optional.of(new WorkingSetStage(start, fruitless));
  }

  /** Solves the working set a little better than the settings ask. */
  private final class WorkingSetStage implements Stage<WorkingSetSaddle.Point, double[]> {
    private final WorkingSet set = rows.set();
    private final WorkingSetMonitor monitor =
        new WorkingSetMonitor(context, certificate, set, program.constraints().size().rows());
    private final WorkingSetSaddle saddle;

    /** How many stages in a row, before this one, ended with no new row. */
    private final int fruitlessBefore;

    WorkingSetStage(SideMultipliers start, int fruitlessBefore) {
      this.fruitlessBefore = fruitlessBefore;
      saddle =
          new WorkingSetSaddle(
              program.variables(),
              program.convexity().modulus(),
              set.sides(),
              start.on(set.sides()),
              context,
              monitor,
              program::describe);
    }

    @Override
    public WorkingSetSaddle saddle() {
      return saddle;
    }

    @Override
    public boolean isDone(StageState<WorkingSetSaddle.Point, double[]> now) {
      return monitor.isDone();
    }

    @Override
    public Optional<Stage<?, ?>> next(
        StageState<WorkingSetSaddle.Point, double[]> end, StageLoop loop) {
      Certificate reached = monitor.commit();
      SideMultipliers multipliers = SideMultipliers.of(set.sides(), reached.multipliers());
      boolean needsScan =
          !set.isComplete() && certificate.conflict().isEmpty() && context.budget().affords(1);
      int fruitless =
          needsScan && rows.scan(reached.best().orElseThrow().x(), multipliers).gained()
              ? 0
              : fruitlessBefore + 1;
      loop.record(0);
      return fruitless <= 1 ? stageFrom(multipliers, fruitless) : Optional.empty();
    }
  }
}
