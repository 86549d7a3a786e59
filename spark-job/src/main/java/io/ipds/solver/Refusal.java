package io.ipds.solver;

/** A job or its data cannot be accepted. The message names the place and the remedy. */
public final class Refusal extends RuntimeException {
  private static final long serialVersionUID = 1;

  public Refusal(String message) {
    super(message, null, false, false);
  }
}
