package io.ipds.solver;

import java.util.Optional;

/**
 * A method as {@link StageLoop} runs it: a start, a step and a snapshot. The paper's outer loop is
 * one, and so is each Newton method. S is its state between two steps.
 *
 * <p>A method offers what it proves to its {@link #certificate}. It neither writes the trace nor
 * saves a checkpoint.
 */
public interface IterativeMethod<S> {
  /** A point and a bound of part of the problem, such as a working set of its constraints. */
  record Partial(Candidate point, double bound) {}

  SolveContext context();

  /** That of the problem which it iterates on. */
  Certificate certificate();

  default boolean isFinished() {
    return context().isFinished(certificate());
  }

  S start();

  /** Empty if the method has run its course. The certificate is then left open for another. */
  Optional<S> step(S now);

  /** The state to resume from; large parts of it go into the folder. */
  Snapshot snapshot(S now, String folder);

  /** The smoothing, for the trace. */
  double rho(S now);

  /** Whether no further step can help, so that the solve is to be given up. */
  default boolean isStuck(S now) {
    return false;
  }

  /** False if the method goes on from work that already has its line in the trace. */
  default boolean tracesStart() {
    return true;
  }

  /** What the trace shows in place of the certificate, if the steps do not enter that. */
  default Optional<Partial> partial(S now) {
    return Optional.empty();
  }
}
