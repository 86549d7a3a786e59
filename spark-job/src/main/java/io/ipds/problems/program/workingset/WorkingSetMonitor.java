package io.ipds.problems.program.workingset;

import io.ipds.linalg.Rounded;
import io.ipds.problems.program.model.SideMultipliers;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Conflict;
import io.ipds.solver.SolveContext;
import java.util.Optional;

/**
 * Decides when one working set is solved, and passes on to the program's certificate what holds for
 * the whole program.
 *
 * <p>A point can meet the tolerances long before the multipliers are right: where these are huge,
 * violations of 1e-9 can be worth a third of the objective. So a solve goes on past its first
 * optimal point, until the violations are down to rounding or the bound has stopped rising.
 */
final class WorkingSetMonitor {
  /** The solve ends after this many iterations that bring it no nearer to optimal. */
  private static final int PATIENCE = 30;

  /** A violation of this share of its allowance is taken for rounding. */
  private static final double ROUNDING = 1e-8;

  /** The bound counts as flat if it rises by less than this share of the allowed gap. */
  private static final double MIN_RISE = 1e-3;

  /** An iteration is nearer to optimal if the distance falls below this share of the best. */
  private static final double MIN_PROGRESS = 0.9;

  private final SolveContext context;
  private final Certificate programCertificate;
  private final WorkingSet set;
  private final long total;
  private Certificate local;

  /**
   * The first certificate that was optimal. From then on nothing is passed on until {@link
   * #commit}, since a conflict within the tolerances may restore this one.
   */
  private Optional<Certificate> early = Optional.empty();

  private boolean settled;
  private double nearest = Double.POSITIVE_INFINITY;
  private double highest = Double.NEGATIVE_INFINITY;

  /** Iterations in a row without progress, and without a rise of the bound. */
  private int idle;

  private int flat;

  /** The program has {@code total} rows. */
  WorkingSetMonitor(
      SolveContext context, Certificate programCertificate, WorkingSet set, long total) {
    this.context = context;
    this.programCertificate = programCertificate;
    this.set = set;
    this.total = Math.max(1, total);
    local = new Certificate(context.settings());
  }

  Certificate programCertificate() {
    return programCertificate;
  }

  void bound(Rounded bound, double[] lambda) {
    local.offerBound(bound, lambda);
    passOn();
  }

  void point(Candidate candidate) {
    context.budget().chargeRead(set.constraintRows(), total, true, true);
    local.offer(candidate);
    passOn();
  }

  private void passOn() {
    if (early.isEmpty() && local.isOptimal()) {
      Certificate copy = new Certificate(context.settings());
      copy.offerBound(local.bound(), local.multipliers());
      local.best().ifPresent(copy::offer);
      early = Optional.of(copy);
    }
    if (early.isEmpty()) {
      commit();
    }
  }

  /** Rows that conflict by less than the tolerances, as rounded data does, still have an answer. */
  void conflict(Conflict conflict, boolean withinTolerance) {
    settled = withinTolerance && early.isPresent();
    if (settled) {
      local = early.get();
    } else {
      programCertificate.prove(conflict);
    }
  }

  /** Gives the program the best that this working set has, and returns that. */
  Certificate commit() {
    if (local.lowerBound() > programCertificate.lowerBound()) {
      programCertificate.offerBound(
          local.bound(), SideMultipliers.of(set.sides(), local.multipliers()).asPairs());
    }
    if (set.isComplete()) {
      local.best().ifPresent(programCertificate::offer);
    }
    return local;
  }

  /** Whether the bound has stopped rising short of an optimal point. */
  boolean isStuck() {
    return flat > 0 && !local.isOptimal();
  }

  /** Called once an iteration. */
  boolean isDone() {
    Candidate best = local.best().orElseThrow();
    double allowed = context.settings().allowed(best.objective());
    double distance = Math.max(best.excess(), Math.abs(local.gap()) / allowed);
    flat = local.lowerBound() > highest + MIN_RISE * allowed ? 0 : flat + 1;
    idle = distance < MIN_PROGRESS * nearest || flat == 0 ? 0 : idle + 1;
    nearest = Math.min(nearest, distance);
    highest = local.lowerBound();
    return settled
        || !set.affordsStep(context.budget(), total)
        || (local.isOptimal() && (best.excess() <= ROUNDING || flat >= 2))
        || idle > PATIENCE;
  }
}
