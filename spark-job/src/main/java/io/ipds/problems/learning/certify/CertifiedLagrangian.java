package io.ipds.problems.learning.certify;

import io.ipds.problems.learning.problem.Lagrangian;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.risk.RowWeights;
import io.ipds.solver.Certificate;
import io.ipds.solver.inner.Stripes;
import java.util.Optional;

/**
 * The Lagrangian of the user's convex problem, whose every read may prove a bound or a conflict.
 */
public record CertifiedLagrangian(
    CertifiedFit fit, ConflictSearch conflicts, Optional<RowWeights> weights)
    implements Lagrangian {
  /** RPD's stripes, unless the settings say. A round costs milliseconds, so executors get few. */
  private static final int EXECUTOR_STRIPES = 8;

  private static final int DRIVER_STRIPES = 32;

  public CertifiedLagrangian(CertifiedFit fit) {
    this(fit, new ConflictSearch(fit), Optional.empty());
  }

  public CertifiedLagrangian under(RowWeights other) {
    return new CertifiedLagrangian(fit, conflicts, Optional.of(other));
  }

  @Override
  public LagrangianEvaluation read(double[] x, double[] lambda, boolean withHessian) {
    return fit.oracle().read(x, lambda, weights, withHessian);
  }

  @Override
  public boolean keepsJacobian() {
    return fit.problem().keepsJacobian();
  }

  @Override
  public Certificate certificate() {
    return fit.certificate();
  }

  @Override
  public Stripes stripes(double[] lambda) {
    int asked = fit.context().settings().stripes();
    int usual = fit.problem().data().blocks().onExecutors() ? EXECUTOR_STRIPES : DRIVER_STRIPES;
    return fit.oracle().stripes(lambda, weights, asked > 0 ? asked : usual);
  }

  @Override
  public void offer(LagrangianEvaluation at) {
    fit.certifier().offerPass(at, fit.oracle().lastCurvature());
  }

  @Override
  public void afterPass(LagrangianEvaluation at) {
    conflicts.afterPass(at, this);
  }

  @Override
  public void afterResponse(LagrangianEvaluation at) {
    conflicts.afterResponse(at, this);
  }

  @Override
  public double usefulAccuracy(LagrangianEvaluation last) {
    return fit.smoothing().usefulAccuracy(last, fit.context().settings());
  }

  @Override
  public double accuracy(LagrangianEvaluation last) {
    return conflicts.accuracy(last);
  }
}
