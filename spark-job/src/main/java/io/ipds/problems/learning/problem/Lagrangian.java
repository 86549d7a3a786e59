package io.ipds.problems.learning.problem;

import io.ipds.solver.Certificate;
import io.ipds.solver.inner.Stripes;

/**
 * The functions of a {@code GroupSaddle}: how they are read, and what is concluded from a read.
 * They are the problem's {@link GroupFunctions}.
 */
public interface Lagrangian {
  LagrangianEvaluation read(double[] x, double[] lambda, boolean withHessian);

  /** Whether a read has each function's gradient. */
  boolean keepsJacobian();

  Certificate certificate();

  /** For RPD. */
  default Stripes stripes(double[] lambda) {
    return Stripes.whole(x -> read(x, lambda, false));
  }

  /** Takes each evaluation, whether it was read or recombined under other multipliers. */
  default void offer(LagrangianEvaluation at) {}

  /** These two may search for a conflict. The first is called only if the Jacobian is kept. */
  default void afterPass(LagrangianEvaluation at) {}

  default void afterResponse(LagrangianEvaluation at) {}

  /** The accuracy beyond which the next primal response would gain nothing. */
  default double usefulAccuracy(LagrangianEvaluation last) {
    return 0;
  }

  /** The accuracy that the search for a conflict needs of the next primal response. */
  default double accuracy(LagrangianEvaluation last) {
    return Double.POSITIVE_INFINITY;
  }
}
