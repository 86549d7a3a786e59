package io.ipds.solver;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Drives every {@link IterativeMethod} of one solve. It alone keeps the trace, saves the
 * checkpoints and notices a stall. A stage is one call of {@link #run}, so a solve in several
 * stages is a plain loop around that.
 */
public final class StageLoop {
  /** A trace that grows past this is thinned, so that a long solve needs no more memory. */
  private static final int MAX_TRACE = 100_000;

  /** A solve ends once only rounding has kept it from a proof for this many iterations. */
  private static final int ROUNDING_PATIENCE = 5;

  private final SolveContext context;
  private final Certificate certificate;
  private final boolean isNested;
  private final StallDetector stall = new StallDetector();
  private List<Progress> trace = new ArrayList<>();
  private int blockedByRounding;

  /** {@code certificate} is that of the user's problem. */
  public StageLoop(SolveContext context, Certificate certificate) {
    this(context, certificate, false);
  }

  private StageLoop(SolveContext context, Certificate certificate, boolean isNested) {
    this.context = context;
    this.certificate = certificate;
    this.isNested = isNested;
  }

  /**
   * For a problem that only helps the user's. Its iterations are not counted, traced, saved or
   * watched for a stall, so each run needs a limit of its own.
   */
  public static StageLoop nested(SolveContext context, Certificate certificate) {
    return new StageLoop(context, certificate, true);
  }

  /** Steps until the method is finished or has run its course. Returns where it ended. */
  public <S> S run(IterativeMethod<S> method) {
    return run(method, now -> false);
  }

  /** The same, but it also ends at the first state that {@code isEnough}, even at the start. */
  public <S> S run(IterativeMethod<S> method, Predicate<S> isEnough) {
    S now = method.start();
    if (method.tracesStart()) {
      review(method, now);
    }
    while (!method.isFinished() && !isEnough.test(now)) {
      Optional<S> next = method.step(now);
      if (next.isEmpty()) {
        break;
      }
      now = next.get();
      review(method, now);
    }
    return now;
  }

  /** Gives up if the method is stuck, adds the state's line to the trace, and saves it if due. */
  private <S> void review(IterativeMethod<S> method, S now) {
    if (!method.isFinished() && method.isStuck(now)) {
      method.certificate().giveUp();
    }
    if (isNested) {
      return;
    }
    double rho = method.rho(now);
    method
        .partial(now)
        .ifPresentOrElse(
            part -> report(part.point(), part.bound(), rho),
            () -> record(rho, method.context().settings(), method.certificate()));
    if (!method.isFinished()) {
      method.context().checkpoints().saveIfDue(folder -> method.snapshot(now, folder));
    }
  }

  /** Adds a line to the trace for work that is done between stages. It counts as an iteration. */
  public void record(double rho) {
    record(rho, context.settings(), certificate);
  }

  /** The trace shows the user's problem, but a stall is that of the problem being iterated on. */
  private void record(double rho, Settings ofStage, Certificate stageCertificate) {
    if (isNested) {
      return;
    }
    context.budget().chargeIteration();
    add(progress(certificate.best(), certificate.lowerBound(), rho));
    blockedByRounding =
        stageCertificate.roundingObstacle().isPresent() && stageCertificate.equals(certificate)
            ? blockedByRounding + 1
            : 0;
    if (blockedByRounding > ROUNDING_PATIENCE
        || (!ofStage.isPaper()
            && stall.after(
                progress(stageCertificate.best(), stageCertificate.lowerBound(), rho)))) {
      stageCertificate.giveUp();
    }
  }

  /** Adds a line for any point and bound. It counts as an iteration, but not toward a stall. */
  public void report(Candidate point, double bound, double rho) {
    context.budget().chargeIteration();
    add(progress(Optional.of(point), bound, rho));
  }

  private void add(Progress line) {
    if (trace.size() >= MAX_TRACE) {
      List<Progress> full = trace;
      trace =
          IntStream.range(0, full.size() / 2)
              .mapToObj(i -> full.get(2 * i))
              .collect(Collectors.toCollection(ArrayList::new));
    }
    trace.add(line);
    context.listener().progress(line);
  }

  private Progress progress(Optional<Candidate> point, double bound, double rho) {
    Cost cost = context.budget().cost();
    return new Progress(
        cost.iterations(),
        point.map(Candidate::objective).orElse(Double.POSITIVE_INFINITY),
        bound,
        point.map(Candidate::violation).orElse(0.0),
        rho,
        cost.passes(),
        cost.rounds(),
        cost.seconds(),
        point.filter(Candidate::feasible).isPresent());
  }

  /**
   * Judges the certificate as it stands. If no point has a finite value, it refuses with {@code
   * whyNone}.
   */
  public SolveResult result(Route route, String whyNone) {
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
        new SolveResult.History(route, context.budget().cost(), List.copyOf(trace)));
  }
}
