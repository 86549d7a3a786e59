package io.ipds.problems.program.workingset;

import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.SideMultipliers;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.Certificate;
import io.ipds.solver.SolveContext;
import io.ipds.solver.StageLoop;
import io.ipds.solver.outer.Ipds;

/**
 * Solves a strongly convex program. A stage solves the working set by the outer loop, and a full
 * pass then certifies its point and brings more rows.
 */
public record WorkingSetStages(
    Program program, SolveContext context, Certificate certificate, RowSearch rows) {
  /** The stages end with the certificate open after this many in a row that bring no new row. */
  private static final int MAX_FRUITLESS = 2;

  /** Whether there are too many variables for the dense dual step. */
  public static boolean isLarge(Variables variables) {
    return variables.count() > GoldfarbIdnaniStep.MAX_VARIABLES;
  }

  public void run(SideMultipliers start, StageLoop loop) {
    SideMultipliers multipliers = start;
    for (int fruitless = 0; fruitless < MAX_FRUITLESS && !context.isFinished(certificate); ) {
      WorkingSet set = rows.set();
      Certificate reached = solve(set, multipliers, loop);
      multipliers = SideMultipliers.of(set.sides(), reached.multipliers());
      boolean needsScan =
          !set.isComplete() && certificate.conflict().isEmpty() && context.budget().affords(1);
      boolean gained =
          needsScan && rows.scan(reached.best().orElseThrow().x(), multipliers).gained();
      fruitless = gained ? 0 : fruitless + 1;
      loop.record(0);
    }
  }

  /**
   * Solves the working set a little better than the settings ask. Returns the set's certificate.
   */
  private Certificate solve(WorkingSet set, SideMultipliers start, StageLoop loop) {
    WorkingSetMonitor monitor =
        new WorkingSetMonitor(context, certificate, set, program.constraints().size().rows());
    WorkingSetSaddle saddle =
        new WorkingSetSaddle(program, set.sides(), start.on(set.sides()), context, monitor);
    loop.run(new Ipds<>(saddle), now -> monitor.isDone());
    return monitor.commit();
  }
}
