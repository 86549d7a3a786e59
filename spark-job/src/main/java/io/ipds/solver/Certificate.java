package io.ipds.solver;

import io.ipds.linalg.Rounded;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The best point and the best proved bound so far. Only results on all of the data may enter. */
public final class Certificate {
  private final Settings settings;

  private boolean seeksBound;
  private @Nullable Candidate best;
  private Rounded bound = new Rounded(Double.NEGATIVE_INFINITY, 0);
  private double[] multipliers = new double[0];
  private double radius = Double.POSITIVE_INFINITY;
  private boolean unbounded;
  private @Nullable Conflict conflict;
  private boolean givenUp;
  private @Nullable String obstacle;

  public Certificate(Settings settings) {
    this(settings, true);
  }

  private Certificate(Settings settings, boolean seeksBound) {
    this.settings = settings;
    this.seeksBound = seeksBound;
  }

  /** For a problem that is not convex, where a feasible point is all that can be proved. */
  public static Certificate ofFeasibility(Settings settings) {
    return new Certificate(settings, false);
  }

  /** Says that the method has run its course, on a problem whose gap cannot always be closed. */
  public void settleForFeasible() {
    seeksBound = false;
  }

  boolean seeksBound() {
    return seeksBound;
  }

  /** Keeps a feasible point if it is nearer to the bound, and any other if it violates less. */
  public boolean offer(Candidate candidate) {

    if (!Double.isFinite(candidate.objective())) {
      return false;
    }
    boolean better =
        best == null
            || ((best.feasible() && candidate.feasible())
                ? isNearer(candidate, best)
                : candidate.excess() <= best.excess());
    if (better) {
      best = candidate;
    }
    return better;
  }

  // A point that is feasible only within the tolerance can lie below the bound, and far below it.
  private boolean isNearer(Candidate offered, Candidate held) {
    double from = Math.max(lowerBound(), Math.min(offered.objective(), held.objective()));
    return Math.abs(offered.objective() - from) + offered.objectiveError()
        < Math.abs(held.objective() - from) + held.objectiveError();
  }

  /** Puts a closer evaluation of the best point in its place. */
  public void revise(Candidate evaluated) {
    best = evaluated;
  }

  /**
   * Keeps a bound that weak duality gives with these multipliers, if it is the highest once its
   * rounding is taken off.
   */
  public boolean offerBound(Rounded offered, double[] provedBy) {
    return offerBound(offered, provedBy, Double.POSITIVE_INFINITY);
  }

  /**
   * The same for a bound on the points of norm up to {@code within}. It counts only while that is
   * {@link Judge#isFarEnough}.
   */
  public boolean offerBound(Rounded offered, double[] provedBy, double within) {
    boolean better =
        offered.lower() > lowerBound() && Double.isFinite(offered.lower()) && counts(within);
    if (better) {
      radius = within;
      bound = offered;
      multipliers = provedBy;
    }
    return better;
  }

  private boolean counts(double within) {
    return Double.isInfinite(within) || (best != null && Judge.isFarEnough(within, best.x()));
  }

  /** The objective has been proved to fall without end along a ray from this feasible point. */
  public void proveUnbounded(Candidate from) {
    best = from;
    bound = new Rounded(Double.NEGATIVE_INFINITY, 0);
    multipliers = new double[0];
    radius = Double.POSITIVE_INFINITY;
    unbounded = true;
  }

  boolean isUnbounded() {
    return unbounded;
  }

  /** Infinite if the bound holds for every point. */
  public double radius() {
    return counts(radius) ? radius : Double.POSITIVE_INFINITY;
  }

  public void prove(Conflict proved) {
    conflict = proved;
  }

  /**
   * Takes over what another problem with the same constraints has proved or suspected of a
   * conflict. With a proof comes the nearest point, whose objective must then be revised.
   */
  public void adoptConflictOf(Certificate other) {
    if (other.conflict != null) {
      conflict = other.conflict;
      best = other.best;
    }
    obstacle = other.obstacle;
    givenUp |= other.givenUp;
  }

  public boolean isOptimal() {
    return best != null && Judge.isOptimal(settings, best, lowerBound());
  }

  /** The objective less the bound: infinite until there is one of each. */
  public double gap() {
    return best == null ? Double.POSITIVE_INFINITY : best.objective() - lowerBound();
  }

  public Optional<Candidate> best() {
    return Optional.ofNullable(best);
  }

  /** Says that no further step can be found. */
  public void giveUp() {
    givenUp = true;
  }

  /** Takes that back, since another method is to be tried. */
  public void resume() {
    givenUp = false;
  }

  /** Whether more work would change nothing. */
  public boolean isSettled() {
    return isOptimal() || conflict != null || unbounded || givenUp;
  }

  public boolean isGivenUp() {
    return givenUp;
  }

  /** Records, in sentences for the user, what stands in the way of a proof. The solve goes on. */
  public void noteObstacle(String explanation) {
    obstacle = explanation;
  }

  /** What was noted, unless a feasible point shows that rounding is the obstacle. */
  Optional<String> obstacle() {
    return roundingObstacle().or(() -> Optional.ofNullable(obstacle));
  }

  Optional<String> roundingObstacle() {
    return best().flatMap(point -> Judge.roundingObstacle(settings, point, bound));
  }

  public double lowerBound() {
    return counts(radius) ? bound.lower() : Double.NEGATIVE_INFINITY;
  }

  /** The best bound, before its rounding is taken off. */
  public Rounded bound() {
    return bound;
  }

  public double[] multipliers() {
    return multipliers;
  }

  public Optional<Conflict> conflict() {
    return Optional.ofNullable(conflict);
  }
}
