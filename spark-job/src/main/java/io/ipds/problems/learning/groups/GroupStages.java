package io.ipds.problems.learning.groups;

import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.CertifiedLagrangian;
import io.ipds.solver.Snapshot;
import io.ipds.solver.StageLoop;
import io.ipds.solver.inner.QuasiNewton;
import io.ipds.solver.outer.Ipds;
import io.ipds.solver.outer.StageState;
import java.util.function.Predicate;

/**
 * The outer loop on a {@link GroupSaddle}. If the loss has a kink, each narrower smoothing of it is
 * a stage.
 */
final class GroupStages {
  /** A rough solve ends once its residual is this share of the Lagrangian. */
  private static final double ROUGH = 1e-4;

  private GroupStages() {}

  static boolean isRoughlySolved(StageState<GroupSaddle.Point, double[]> now) {
    return !(now.residual() > ROUGH * Math.abs(now.pair().x().value()));
  }

  /** Returns where it ended. {@code isEnough} may end the solve before its certificate does. */
  static Snapshot run(
      CertifiedFit fit,
      Snapshot start,
      StageLoop loop,
      Predicate<StageState<GroupSaddle.Point, double[]>> isEnough) {
    CertifiedLagrangian lagrangian = new CertifiedLagrangian(fit);
    QuasiNewton model = fit.problem().newSubsolver();
    Predicate<StageState<GroupSaddle.Point, double[]>> isDue =
        now -> fit.smoothing().isDue(now.pair().x().at(), now.residual(), fit.context().settings());
    for (Snapshot from = start; ; ) {
      GroupSaddle saddle = new GroupSaddle(fit.problem(), lagrangian, fit.context(), from, model);
      StageState<GroupSaddle.Point, double[]> end =
          loop.run(new Ipds<>(saddle), isEnough.or(isDue));
      if (saddle.isFinished() || isEnough.test(end) || !isDue.test(end)) {
        return saddle.snapshot(0, end.pair(), "");
      }
      fit.smoothing().narrow();
      model.disturb(1);
      from = new Snapshot(end.k(), end.pair().x().predicted(), end.pair().lambda(), "");
    }
  }
}
