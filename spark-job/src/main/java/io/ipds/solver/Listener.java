package io.ipds.solver;

/** Receives what a solve has to say. Printing is the listener's business. */
public interface Listener {
  Listener SILENT = new Listener() {};

  default void progress(Progress progress) {}

  default void note(String message) {}

  default void warn(String message) {}
}
