package io.ipds.problems.program.workingset;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.output.ResultSummary;
import io.ipds.problems.program.interior.Ray;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.SideMultipliers;
import io.ipds.problems.program.model.TangentBound;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.SolveContext;
import io.ipds.solver.StageLoop;
import java.util.List;
import java.util.Optional;

/**
 * Solves a program whose objective need not be strongly convex. Each working set goes to a {@link
 * NewtonSolve}. One that has no optimum is searched for a conflict and for a ray, and a ray counts
 * only once a full pass has followed it in every row.
 */
public final class ProximalStages {
  private static final int MAX_SETS = 200;

  private final Program program;
  private final SolveContext context;
  private final Certificate certificate;
  private final RowSearch rows;
  private final StageLoop loop;

  private double[] tangentPoint = new double[0];
  private double offered = Double.NaN;
  private double[] ray = new double[0];

  public ProximalStages(
      Program program,
      SolveContext context,
      Certificate certificate,
      RowSearch rows,
      StageLoop loop) {
    this.program = program;
    this.context = context;
    this.certificate = certificate;
    this.rows = rows;
    this.loop = loop;
  }

  /** Where the certificate's bound was proved; empty if it is none of these stages'. */
  public double[] tangentPoint() {
    return certificate.lowerBound() == offered ? tangentPoint : new double[0];
  }

  /** Empty unless the program is proved unbounded. */
  public double[] ray() {
    return ray;
  }

  /**
   * With {@code onlyExact}, it ends at the first working set that has no {@link
   * NewtonSolve.Proved#isExact exact} answer.
   */
  public void run(boolean onlyExact) {
    if (!program.convexity().isStrong()) {
      // Without any multiplier the variables' bounds may prove something, as they do for an
      // objective of 0.
      double[] start = program.variables().clip(new double[program.variables().count()]);
      offerBound(
          TangentBound.of(program, List.of(), start, new double[0], List.of())
              .within(Double.POSITIVE_INFINITY),
          new double[0],
          Double.POSITIVE_INFINITY,
          start);
    }
    boolean gained = true;
    for (int sets = 0; gained && sets < MAX_SETS && !context.isFinished(certificate); sets++) {
      gained = solveWorkingSet(onlyExact);
      certificate.best().ifPresent(best -> loop.report(best, certificate.lowerBound(), 0));
    }
  }

  private void offerBound(double bound, double[] multipliers, double radius, double[] x) {
    if (certificate.offerBound(new Rounded(bound, 0), multipliers, radius)) {
      tangentPoint = x;
      offered = bound;
    }
  }

  /** Returns whether the set has gained a row. */
  private boolean solveWorkingSet(boolean onlyExact) {
    WorkingSet set = rows.set();
    NewtonSolve solve = new NewtonSolve(program, set, context, certificate);
    NewtonSolve.Proved best = solve.tidied(loop.run(solve));
    if (onlyExact && !best.isExact() && !context.budget().isSpent()) {
      return false;
    }
    if (!best.isOptimal() && !context.budget().isSpent()) {
      if (!set.isComplete() && best.point().feasible()) {
        // Most likely the set is unbounded only for want of some rows.
        RowSearch.Scanned far = rows.scan(solve.lastPoint(), all(set));
        if (far.gained() && !far.point().feasible()) {
          return true;
        }
      }
      Optional<Boolean> gained = withoutOptimum(rows.set());
      if (gained.isPresent()) {
        return gained.get();
      }
    }
    if (!set.isComplete() && !context.budget().affords(1)) {
      offer(best, set);
      return false;
    }
    RowSearch.Scanned end = onAllRows(best.point(), set, solve.binding());
    if (best.isOptimal() && Double.isFinite(best.radius()) && end.point().feasible()) {
      // A ray can be too flat for the slopes to show it.
      boolean gained = alongRay(end.point(), rows.set()).orElse(false);
      if (gained || ray.length > 0) {
        return gained;
      }
    }
    // While rows are still coming, the bound would only hold all of the set in place.
    if (!end.gained()
        || context.budget().isSpent()
        || certificate.best().filter(Candidate::feasible).isPresent()) {
      offer(best, set);
      // Only now can it displace a point that undercuts the optimum within the rows' tolerances.
      certificate.offer(end.point());
    }
    return end.gained();
  }

  /** Evaluates a point of the working set on the whole program, and offers it. */
  private RowSearch.Scanned onAllRows(Candidate point, WorkingSet set, SideMultipliers kept) {
    if (!set.isComplete()) {
      return rows.scan(point.x(), kept);
    }
    certificate.offer(point);
    return new RowSearch.Scanned(point, false);
  }

  private void offer(NewtonSolve.Proved best, WorkingSet set) {
    if (!best.fallsAtRadius()) {
      offerBound(
          best.bound(),
          SideMultipliers.of(set.sides(), best.lambda()).asPairs(),
          best.radius(),
          best.point().x());
    } else if (best.point().feasible() && !context.budget().isSpent()) {
      certificate.noteObstacle(
          "The objective still seems to fall far from this point, so a much better one may exist, or no best one. Give the variables bounds, and take any large fixed cost out of the objective.");
    }
  }

  private static SideMultipliers all(WorkingSet set) {
    return SideMultipliers.of(set.sides(), Doubles.filled(set.sides().size(), 1));
  }

  /**
   * Empty if the set has neither a conflict nor a ray that can be proved. Else whether it has
   * gained a row.
   */
  private Optional<Boolean> withoutOptimum(WorkingSet set) {
    LeastViolation search = new LeastViolation(program, set.sides(), context);
    LeastViolation.Outcome outcome = search.beyondTolerances();
    if (outcome.nearest().feasible()) {
      Optional<Boolean> gained = alongRay(outcome.nearest(), set);
      if (gained.isPresent()) {
        return gained;
      }
      // Rows that conflict have no multipliers to prove an optimum with, however small the
      // conflict.
      outcome = search.withinTolerances();
    }
    if (outcome.conflict().isEmpty()) {
      return Optional.empty();
    }
    if (set.isComplete()) {
      certificate.offer(outcome.nearest());
    }
    certificate.prove(outcome.conflict().get());
    if (outcome.nearest().feasible()) {
      context
          .listener()
          .warn(
              "the constraints conflict by less than their tolerances: a point comes within "
                  + ResultSummary.number(outcome.nearest().violation(), 2)
                  + " of them all. If rounded numbers are the cause, write more of their digits");
    }
    return Optional.of(false);
  }

  /**
   * Seeks a ray from a point that meets the set. Empty if there is none, and else whether the set
   * has gained a row.
   */
  private Optional<Boolean> alongRay(Candidate start, WorkingSet set) {
    Optional<Ray> found =
        !program.convexity().isStrong() && context.budget().affords(2)
            ? Ray.find(program.variables(), set.sides(), context)
            : Optional.empty();
    if (found.isEmpty()) {
      return Optional.empty();
    }
    if (!rows.keepsAllRows(found.get())) {
      return Optional.of(rows.set().constraintRows() > set.constraintRows());
    }
    RowSearch.Scanned from = onAllRows(start, set, all(set));
    if (from.point().feasible()) {
      certificate.proveUnbounded(from.point());
      ray = found.get().direction();
    }
    return Optional.of(from.gained());
  }
}
