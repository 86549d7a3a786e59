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
  public SolveContext forHelperProblem(Settings ownSettings, Budget ownBudget) {
    return new SolveContext(ownSettings, ownBudget, Listener.SILENT, Checkpoints.NONE);
  }

  /** Whether work on this certificate should end. */
  public boolean isFinished(Certificate certificate) {
    return certificate.isSettled() || budget.isSpent();
  }
}
