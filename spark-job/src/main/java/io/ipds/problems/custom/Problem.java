package io.ipds.problems.custom;

import io.ipds.solver.Checkpoints;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import java.util.List;
import java.util.Optional;

/**
 * A problem of your own. Build one with {@link SaddleProblem}, {@link ConstrainedProblem} or {@link
 * SampledProblem}.
 */
public abstract sealed class Problem permits SaddleProblem, ConstrainedProblem, SampledProblem {
  Problem() {}

  /** Checks the gradients, solves, and frees what was cached. */
  public final Result solve(Settings settings) {
    return solve(settings, Listener.SILENT);
  }

  /** The same, with progress and notes going to the listener. */
  public final Result solve(Settings settings, Listener listener) {
    try (PreparedProblem prepared = prepare(settings.placement())) {
      CustomResult found =
          prepared.solve(
              SolveContext.start(settings, listener, Checkpoints.NONE), Optional.empty());
      found.solved().reason().ifPresent(listener::warn);
      return found.result();
    }
  }

  /**
   * Compares the gradients of f and of the first few components with finite differences, and tests
   * what was declared about them. Returns what is wrong; {@code solve} refuses if anything is.
   */
  public abstract List<String> checkGradients();

  /** Checks the gradients, and loads the components. */
  final PreparedProblem prepare(Settings.Placement placement) {
    List<String> faults = checkGradients();
    if (!faults.isEmpty()) {
      throw new Refusal(String.join("; ", faults));
    }
    return load(placement);
  }

  abstract PreparedProblem load(Settings.Placement placement);

  static Objective convex(Objective f) {
    if (!(f.modulus() >= 0 && Double.isFinite(f.modulus()))) {
      throw new Refusal(
          "f must be convex, but its modulus is " + f.modulus() + ": make it 0 or more");
    }
    return f;
  }

  static Objective stronglyConvex(Objective f) {
    if (!(f.modulus() > 0 && Double.isFinite(f.modulus()))) {
      throw new Refusal(
          "f must be strongly convex, but its modulus is " + f.modulus() + ": add a ridge to it");
    }
    return f;
  }
}
