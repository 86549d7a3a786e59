package io.ipds.solver;

import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The best point and the best proved bound so far. Only results on all of the data may enter. */
public final class Certificate {
  private final Settings settings;
  private @Nullable Candidate first;
  private @Nullable Candidate best;
  private double lowerBound = Double.NEGATIVE_INFINITY;
  private double[] multipliers = new double[0];
  private @Nullable Conflict conflict;
  private boolean givenUp;

  public Certificate(Settings settings) {
    this.settings = settings;
  }

  /** Keeps a feasible point if it is nearer to the bound, and any other if it violates less. */
  public boolean offer(Candidate candidate) {
    if (first == null) {
      first = candidate;
    }
    if (!Double.isFinite(candidate.objective()) || Double.isNaN(candidate.excess())) {
      return false;
    }
    boolean better =
        best == null
            || ((best.feasible() && candidate.feasible())
                ? isNearer(candidate.objective(), best.objective())
                : candidate.excess() <= best.excess());
    if (better) {
      best = candidate;
    }
    return better;
  }

  // A point that is feasible only within the tolerance can lie below the bound, and far below it.
  private boolean isNearer(double offered, double held) {
    return Math.min(held, offered) >= lowerBound
        ? offered < held
        : Math.abs(offered - lowerBound) < Math.abs(held - lowerBound);
  }

  /** Keeps a bound that weak duality proves with these multipliers, if it is the highest. */
  public boolean offerBound(double bound, double[] provedBy) {
    boolean better = bound > lowerBound && Double.isFinite(bound);
    if (better) {
      lowerBound = bound;
      multipliers = provedBy;
    }
    return better;
  }

  public void prove(Conflict proved) {
    conflict = proved;
  }

  /** |objective - lowerBound| <= t |objective| + a, and no violation above t size + a. */
  public boolean isOptimal() {
    return best != null && best.feasible() && Math.abs(gap()) <= settings.allowed(best.objective());
  }

  /** The objective less the bound: infinite until there is one of each. */
  public double gap() {
    return best == null ? Double.POSITIVE_INFINITY : best.objective() - lowerBound;
  }

  /** The starting point: after a warm start, the earlier answer as this data judges it. */
  Optional<Candidate> first() {
    return Optional.ofNullable(first);
  }

  public Optional<Candidate> best() {
    return Optional.ofNullable(best);
  }

  /** Says that no further step can be found. */
  public void giveUp() {
    givenUp = true;
  }

  /** Whether more work would change nothing. */
  public boolean isSettled() {
    return isOptimal() || conflict != null || givenUp;
  }

  /** The status if the solve ends now. */
  Status status() {
    if (isOptimal()) {
      return Status.OPTIMAL;
    }
    if (conflict != null) {
      return Status.INFEASIBLE;
    }
    return givenUp ? Status.STALLED : Status.LIMIT;
  }

  public double lowerBound() {
    return lowerBound;
  }

  public double[] multipliers() {
    return multipliers;
  }

  public Optional<Conflict> conflict() {
    return Optional.ofNullable(conflict);
  }
}
