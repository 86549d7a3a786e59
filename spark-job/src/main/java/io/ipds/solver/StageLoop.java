package io.ipds.solver;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Solves a user's problem as a sequence of {@link Stage}s, each by IPDS. It keeps the trace, saves
 * the checkpoints, and notices a stall.
 */
public final class StageLoop {
  /** A trace that grows past this is thinned, so that a long solve needs no more memory. */
  private static final int MAX_TRACE = 100_000;

  /** A solve ends once only rounding has kept it from a proof for this many iterations. */
  private static final int ROUNDING_PATIENCE = 5;

  private final SolveContext context;
  private final Certificate certificate;
  private final StallDetector stall = new StallDetector();
  private List<Progress> trace = new ArrayList<>();
  private int blockedByRounding;

  /** {@code certificate} is that of the user's problem. */
  public StageLoop(SolveContext context, Certificate certificate) {
    this.context = context;
    this.certificate = certificate;
  }

  /** Solves each stage in turn. If no point has a finite value, it refuses with {@code whyNone}. */
  public SolveResult solve(Optional<Stage<?, ?>> first, String whyNone) {
    for (Optional<Stage<?, ?>> stage = first; stage.isPresent(); ) {
      stage = solve(stage.get());
    }
    return result(whyNone);
  }

  /** Judges the certificate as it stands. */
  public SolveResult result(String whyNone) {
    Candidate answer = certificate.best().orElseThrow(() -> new Refusal(whyNone));
    Status status = Judge.status(context.settings(), answer, certificate);
    Optional<String> reason =
        status == Status.OPTIMAL || status == Status.INFEASIBLE || status == Status.UNBOUNDED
            ? Optional.empty()
            : certificate.obstacle();

    return new SolveResult(
        status,
        answer,
        certificate.lowerBound(),
        certificate.radius(),
        certificate.multipliers(),
        certificate.conflict(),
        reason,
        context.budget().cost(),
        List.copyOf(trace));
  }

  private <X, Y> Optional<Stage<?, ?>> solve(Stage<X, Y> stage) {
    Saddle<X, Y> saddle = stage.saddle();
    StageState<X, Y> end =
        Ipds.solve(
            saddle,
            now -> {
              if (stage.isTraced()) {
                record(now.rho(), saddle.context(), saddle.certificate());
              }
              if (saddle.isFinished()) {
                return true;
              }
              saddle
                  .context()
                  .checkpoints()
                  .saveIfDue(folder -> saddle.snapshot(now.k(), now.pair(), folder));
              return stage.isDone(now);
            });
    return stage.next(end, this);
  }

  /** Adds a line to the trace for work that is done between stages. It counts as an iteration. */
  public void record(double rho) {
    record(rho, context, certificate);
  }

  /**
   * Adds a line for a step whose own point and bound are not yet the certificate's. It counts as an
   * iteration.
   */
  public void report(Candidate point, double bound, double rho) {
    context.budget().chargeIteration();
    Cost cost = context.budget().cost();
    Progress progress =
        new Progress(
            cost.iterations(),
            point.objective(),
            bound,
            point.violation(),
            rho,
            cost.passes(),
            cost.rounds(),
            cost.seconds(),
            point.feasible());
    trace.add(progress);
    context.listener().progress(progress);
  }

  /** The trace shows the user's problem, but a stall is that of the problem being iterated on. */
  private void record(double rho, SolveContext stageContext, Certificate stageCertificate) {
    context.budget().chargeIteration();
    if (trace.size() >= MAX_TRACE) {
      List<Progress> full = trace;
      trace =
          IntStream.range(0, full.size() / 2)
              .mapToObj(i -> full.get(2 * i))
              .collect(Collectors.toCollection(ArrayList::new));
    }
    Progress progress = progress(certificate, rho);
    trace.add(progress);
    blockedByRounding =
        stageCertificate.roundingObstacle().isPresent() && stageCertificate.equals(certificate)
            ? blockedByRounding + 1
            : 0;
    if (blockedByRounding > ROUNDING_PATIENCE
        || (!stageContext.settings().isPaper() && stall.after(progress(stageCertificate, rho)))) {
      stageCertificate.giveUp();
    }
    context.listener().progress(progress);
  }

  private Progress progress(Certificate of, double rho) {
    Cost cost = context.budget().cost();
    return new Progress(
        cost.iterations(),
        of.best().map(Candidate::objective).orElse(Double.POSITIVE_INFINITY),
        of.lowerBound(),
        of.best().map(Candidate::violation).orElse(0.0),
        rho,
        cost.passes(),
        cost.rounds(),
        cost.seconds(),
        of.best().filter(Candidate::feasible).isPresent());
  }
}
