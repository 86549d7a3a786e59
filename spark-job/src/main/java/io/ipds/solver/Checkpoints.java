package io.ipds.solver;

import java.util.Optional;
import java.util.function.Function;

/** Where a solve saves its state, and finds that of an earlier attempt. */
public interface Checkpoints {
  Checkpoints NONE = new Checkpoints() {};

  default Optional<Snapshot> latest() {
    return Optional.empty();
  }

  /** If a checkpoint is due, saves the snapshot that is made for a new, empty folder. */
  default void saveIfDue(Function<String, Snapshot> snapshotIn) {}

  /** A folder that executors can reach, for state that must outlive one of them. */
  default Optional<String> scratch() {
    return Optional.empty();
  }
}
