package io.ipds.solver;

/** Receives a solve's progress, notes and warnings. The solver itself prints nothing. */
public interface Listener {
  Listener SILENT = new Listener() {};

  default void progress(Progress progress) {}

  default void note(String message) {}

  default void warn(String message) {}
}
