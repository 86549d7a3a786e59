package io.ipds.job;

import io.ipds.solver.Settings;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Loads the data of one job after another, and keeps it for as long as it serves. Closing frees it.
 */
final class Loader implements AutoCloseable {
  /**
   * A job's problem in memory.
   *
   * @param context has what loading guessed and warned of
   */
  record Loaded(LoadedProblem problem, JobContext context, double seconds) {}

  private record Held(Settings settings, Loaded loaded) {}

  private final JobContext context;
  private @Nullable Held held;

  Loader(JobContext context) {
    this.context = context;
  }

  Loaded of(Job job) {
    Settings settings = job.settings();
    if (held != null) {
      Loaded earlier = held.loaded();
      Optional<LoadedProblem> shared =
          settings.seed() == held.settings().seed()
                  && settings.placement() == held.settings().placement()
              ? job.problem().on(earlier.problem())
              : Optional.empty();
      if (shared.isPresent()) {
        return new Loaded(shared.get(), earlier.context().fork(), 0);
      }
      context.listener().note("loading the data again, since this value changes what is loaded");
      close();
    }
    long began = System.nanoTime();
    double sparkBefore = context.spark().startSeconds();
    JobContext own = context.fork();
    job.warnings().forEach(own.listener()::warn);
    LoadedProblem problem;
    try (LoadProgress progress = new LoadProgress(own.listener())) {
      progress.start();
      problem = job.problem().load(own, settings);
    }
    double seconds =
        (System.nanoTime() - began) / 1e9 - (context.spark().startSeconds() - sparkBefore);
    held = new Held(settings, new Loaded(problem, own, seconds));
    return new Loaded(problem, own.fork(), seconds);
  }

  @Override
  public void close() {
    if (held != null) {
      held.loaded().problem().close();
      held = null;
    }
  }
}
