package io.ipds.solver.outer;

/**
 * Where the outer loop stands on one saddle.
 *
 * @param pair the point from which another solve should go on
 * @param residual the schedule's estimate of the distance to a saddle point, in units of the
 *     objective
 */
public record StageState<X, Y>(Iterate<X, Y> iterate, Saddle.Pair<X, Y> pair, double residual) {
  /** The paper's iteration counter. */
  public long k() {
    return iterate.k();
  }

  /** Whether an iteration has brought the residual down to this, or the iterations are used up. */
  public boolean hasReached(double accuracy, int maxIterations) {
    return k() >= maxIterations || (k() > 0 && !(residual > accuracy));
  }
}
