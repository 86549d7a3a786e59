package io.ipds.solver;

/** Receives a solve's progress, notes and warnings. The solver itself prints nothing. */
public interface Listener {
  Listener SILENT = new Listener() {};

  default void progress(Progress progress) {}

  /**
   * Comes before a solve whose progress is that of minimising the negative of the user's objective.
   */
  default void maximising() {}

  default void note(String message) {}

  default void warn(String message) {}
}
