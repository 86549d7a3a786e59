package io.ipds.solver;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** One solve's certificate, cost, limits and trace. Inner solves ask it whether to go on. */
public final class Run {
  /** A trace that grows past this is thinned, so that a long run needs no more memory. */
  private static final int LONGEST_TRACE = 100_000;

  private final Settings settings;
  private final Listener listener;
  private final Checkpoints checkpoints;
  private final Certificate certificate;
  private final Work work = new Work();
  private final StallDetector stall = new StallDetector();
  private List<Progress> trace = new ArrayList<>();
  private long started = System.nanoTime();
  private long iterations = -1;
  private boolean stalled;
  private boolean sampled;

  public Run(Settings settings, Listener listener, Checkpoints checkpoints) {
    this.settings = settings;
    this.listener = listener;
    this.checkpoints = checkpoints;
    this.certificate = new Certificate(settings);
  }

  public Run(Settings settings) {
    this(settings, Listener.SILENT, Checkpoints.NONE);
  }

  /** Starts the clock anew, once the data is loaded. */
  public void begin() {
    started = System.nanoTime();
  }

  public boolean finished() {
    return certificate.isOptimal()
        || certificate.conflict().isPresent()
        || stalled
        || outOfBudget();
  }

  /** Whether one more pass would break a limit. The first point is always evaluated. */
  private boolean outOfBudget() {
    return certificate.best().isPresent()
        && (work.passes() + 1 > settings.maxPasses()
            || iterations >= settings.maxIterations()
            || seconds() >= settings.maxSeconds());
  }

  /** Records the start, or the end of an outer iteration. */
  public void record(double rho) {
    Optional<Candidate> best = certificate.best();
    Progress progress =
        new Progress(
            ++iterations,
            best.map(Candidate::objective).orElse(Double.POSITIVE_INFINITY),
            certificate.lowerBound(),
            best.map(Candidate::violation).orElse(0.0),
            rho,
            work.passes(),
            work.rounds(),
            seconds());
    if (trace.size() >= LONGEST_TRACE) {
      List<Progress> full = trace;
      trace =
          IntStream.range(0, full.size() / 2)
              .mapToObj(i -> full.get(2 * i))
              .collect(Collectors.toCollection(ArrayList::new));
    }
    trace.add(progress);
    stalled |= !settings.isPaper() && !sampled && stall.after(progress);
    listener.progress(progress);
  }

  /** Ends the run because the problem can find no further step. */
  public void giveUp() {
    stalled = true;
  }

  /** Says that the problem is known only through samples, so that nothing can be proved. */
  public void markSampled() {
    sampled = true;
  }

  public Status status() {
    if (sampled) {
      return Status.SAMPLED;
    }
    if (certificate.isOptimal()) {
      return Status.OPTIMAL;
    }
    if (certificate.conflict().isPresent()) {
      return Status.INFEASIBLE;
    }
    return stalled ? Status.STALLED : Status.LIMIT;
  }

  public double seconds() {
    return (System.nanoTime() - started) / 1e9;
  }

  public long iterations() {
    return Math.max(0, iterations);
  }

  public Settings settings() {
    return settings;
  }

  public Listener listener() {
    return listener;
  }

  public Checkpoints checkpoints() {
    return checkpoints;
  }

  public Certificate certificate() {
    return certificate;
  }

  public Work work() {
    return work;
  }

  public List<Progress> trace() {
    return Collections.unmodifiableList(trace);
  }
}
