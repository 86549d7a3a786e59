package io.ipds.solver;

/** What a solve is given besides its problem. Its stages share it, and it holds no result. */
public record SolveContext(
    Settings settings, Budget budget, Listener listener, Checkpoints checkpoints) {
  /** With a new budget, whose clock starts now. */
  public static SolveContext start(Settings settings, Listener listener, Checkpoints checkpoints) {
    return new SolveContext(settings, new Budget(settings), listener, checkpoints);
  }

  /** The same, silent and with no checkpoints. */
  public static SolveContext start(Settings settings) {
    return start(settings, Listener.SILENT, Checkpoints.NONE);
  }

  /** For a problem that only helps the user's: it says nothing, and neither saves nor resumes. */
  public static SolveContext nested(Settings settings, Budget budget) {
    return new SolveContext(settings, budget, Listener.SILENT, Checkpoints.NONE);
  }

  /** The same solve, under other settings and another budget. */
  public SolveContext with(Settings otherSettings, Budget otherBudget) {
    return new SolveContext(otherSettings, otherBudget, listener, checkpoints);
  }

  /** Whether work on this certificate should end. */
  public boolean isFinished(Certificate certificate) {
    return certificate.isSettled() || budget.isSpent();
  }
}
