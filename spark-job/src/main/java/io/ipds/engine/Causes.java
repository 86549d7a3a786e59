package io.ipds.engine;

import io.ipds.solver.Refusal;
import org.apache.commons.lang3.exception.ExceptionUtils;

/** Finds what really went wrong under the exceptions that Spark wraps around it. */
public final class Causes {
  private Causes() {}

  /** Throws the refusal that an executor raised, if that is what this is. */
  public static void rethrowRefusal(Throwable thrown) {
    for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
      if (cause instanceof Refusal refusal) {
        throw refusal;
      }
    }
  }

  public static Throwable innermost(Throwable thrown) {
    return ExceptionUtils.getRootCause(thrown);
  }

  /** The first line of the innermost message. */
  public static String describe(Throwable thrown) {
    Throwable cause = innermost(thrown);
    String message = cause.getMessage();
    return message == null || message.isBlank()
        ? cause.toString()
        : message.strip().lines().findFirst().orElseThrow();
  }
}
