package io.ipds.solver.outer;

import io.ipds.solver.Certificate;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import java.util.List;

/**
 * A saddle point problem (1.1), as the outer loop sees it. X is a primal point with whatever the
 * problem knows there, and Y a dual point, which may live on the executors. Both are immutable.
 *
 * <p>Whenever it has read all of its data, it offers the point and the bound to its {@link
 * #certificate}.
 */
public interface Saddle<X, Y> {
  /** A primal and a dual point. */
  record Pair<X, Y>(X x, Y lambda) {}

  /**
   * What Theorem 3.5 needs to know.
   *
   * @param smoothness L_D, of (2.15)
   * @param omegaBound B of (3.2); infinite for functional constraints
   */
  record Constants(double smoothness, double omegaBound) {}

  SolveContext context();

  Certificate certificate();

  /** Whether to stop working on this problem. Subsolvers ask before every pass. */
  default boolean isFinished() {
    return context().isFinished(certificate());
  }

  /** Evaluates and certifies the starting point. */
  Pair<X, Y> start();

  /** Steps 1 and 6: maximises S(x, .) - rho omega to within eta. */
  Y dualResponse(X x, double rho, double eta);

  /**
   * Step 3: minimises S(., lambda) to within gamma, from an earlier response. It may stop as soon
   * as the value is below {@code cutoff}.
   */
  X primalResponse(Y lambda, X warm, double gamma, double cutoff);

  /** Step 4: tau a + (1 - tau) b. */
  X mixPrimal(double tau, X a, X b);

  /** Steps 2 and 7: tau a + (1 - tau) b. */
  Y mixDual(double tau, Y a, Y b);

  /**
   * For the paper's schedule, with omega as it is before any call to {@link
   * AdaptiveSaddle#recentre}.
   */
  Constants constants();

  /** Names the points still in use, so that the executors can drop all others. */
  default void retain(List<X> primal, List<Y> dual) {}

  /** The state to resume from; large parts of it go into the folder. */
  Snapshot snapshot(long k, Pair<X, Y> pair, String folder);
}
