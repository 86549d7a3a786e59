package io.ipds.solver;

import java.util.Optional;

/**
 * One strongly convex saddle problem on the way to the user's answer: a sample of the rows, a
 * working set of the constraints, or the user's problem itself. {@link StageLoop} solves it.
 */
public interface Stage<X, Y> {
  Saddle<X, Y> saddle();

  /** Whether to leave this saddle before it is finished. Asked once an iteration. */
  default boolean isDone(StageState<X, Y> now) {
    return false;
  }

  /**
   * Whether its iterations are the user's: counted, listed in the trace and watched for a stall.
   */
  default boolean isTraced() {
    return true;
  }

  /**
   * Evaluates the stage's end on the user's problem, and builds the next stage if one is needed.
   */
  default Optional<Stage<?, ?>> next(StageState<X, Y> end, StageLoop loop) {
    return Optional.empty();
  }

  /** The last stage: this saddle, until it is finished. */
  static <X, Y> Stage<X, Y> last(Saddle<X, Y> saddle) {
    return () -> saddle;
  }
}
