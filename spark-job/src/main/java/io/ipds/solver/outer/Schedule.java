package io.ipds.solver.outer;

import java.util.Optional;

/** Chooses what Algorithm 1 leaves free. */
public interface Schedule<X, Y> {
  /**
   * One iteration's parameters.
   *
   * @param cutoff a primal value below which the iteration will be rejected
   */
  record Step(double tau, double gamma, double eta, double cutoff) {}

  Iterate<X, Y> start();

  Step step(Iterate<X, Y> now);

  /** Sees the result of step 3, and may begin a new epoch there in place of steps 4 to 7. */
  Optional<Iterate<X, Y>> review(Iterate<X, Y> now, Saddle.Pair<X, Y> response);

  /** Whether step 6's result may serve as the next step 1. */
  boolean reusesResponse();

  /** Where this iterate stands, for a stage to stop by or go on from. */
  StageState<X, Y> state(Iterate<X, Y> now);

  /** Whether the schedule has no more iterations to offer. */
  default boolean isOver(Iterate<X, Y> now) {
    return false;
  }
}
