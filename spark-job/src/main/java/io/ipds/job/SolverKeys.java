package io.ipds.job;

import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;

/** Reads the {@code solver} section. */
final class SolverKeys {
  private SolverKeys() {}

  static Settings read(JobSection solver) {
    solver.allowing(
        "schedule",
        "method",
        "placement",
        "seed",
        "tolerance",
        "absolute-tolerance",
        "max-passes",
        "max-time",
        "max-iterations",
        "failure-probability",
        "stripes",
        "warm-start",
        "checkpoint-interval");
    Settings defaults = Settings.defaults();
    Settings settings =
        defaults
            .withSchedule(solver.choice("schedule", defaults.schedule()))
            .withMethod(solver.choice("method", defaults.method()))
            .withPlacement(solver.choice("placement", defaults.placement()))
            .withTolerance(solver.number("tolerance", defaults.tolerance()))
            .withAbsoluteTolerance(
                solver.number("absolute-tolerance", defaults.absoluteTolerance()));
    settings =
        solver
            .whole("seed", Long.MIN_VALUE, Long.MAX_VALUE)
            .map(settings::withSeed)
            .orElse(settings);
    settings = solver.number("max-passes").map(settings::withMaxPasses).orElse(settings);
    settings = solver.seconds("max-time").map(settings::withMaxSeconds).orElse(settings);
    settings =
        solver
            .whole("max-iterations", 1, Long.MAX_VALUE)
            .map(settings::withMaxIterations)
            .orElse(settings);
    settings =
        solver
            .whole("stripes", 1, 100_000)
            .map(Long::intValue)
            .map(settings::withStripes)
            .orElse(settings);
    settings =
        solver.number("failure-probability").map(settings::withFailureProbability).orElse(settings);
    if (settings.failureProbability() < 1 && (!settings.isPaper() || !settings.isRandomized())) {
      throw new Refusal(
          "solver.failure-probability is Theorem 4.4's, and needs solver.schedule = paper with the randomized method. The adaptive schedule stops only on a proof, so it needs none");
    }
    return settings;
  }
}
