package io.ipds.problems.program.workingset;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.interior.ProximalNewton;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.Candidate;
import io.ipds.solver.Conflict;
import io.ipds.solver.SolveContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Finds a point that meets a working set, or a proof that none does. It minimises the largest
 * violation t, with each side measured by its own size. Where t stays above 0, the multipliers show
 * the conflict.
 */
final class LeastViolation {
  private static final int MAX_STEPS = 150;
  private static final int MAX_KEPT = 25;

  /** A violation of this share of its allowance is taken for rounding. */
  private static final double ROUNDING = 1e-6;

  /** Below this gap, as a share of t, the multipliers suggest that t stays above 0. */
  private static final double PROMISING_GAP = 0.5;

  /** The steps end at this gap, as a share of t, which is near rounding. */
  private static final double FINAL_GAP = 1e-11;

  /** Multipliers below these shares of the largest are dropped in turn, until a proof holds. */
  private static final double[] PRUNING_SHARES = {1e-7, 1e-10, 0, 1e-4};

  /** A gradient's entry below this share of its terms is rounding, which needs no cancelling. */
  private static final double CANCELLED = 1e-15;

  /** One above this share is too large for the exact proof to cancel. */
  private static final double UNCANCELLED = 1e-4;

  /** The nearest point, and the conflict if one is proved. */
  record Outcome(Candidate nearest, Optional<Conflict> conflict) {}

  private final Program program;
  private final List<RowSide> sides;
  private final SolveContext context;

  /**
   * The problem in x and t. Each of its sides stands for one of the working set's, or for half of
   * an equality.
   */
  private final List<RowSide> relaxed = new ArrayList<>();

  private final List<Integer> origin = new ArrayList<>();

  private final ProximalNewton newton;
  private Candidate nearest;
  private int steps;

  /** The multipliers of the latest steps whose gap was promising. */
  private final List<double[]> promising = new ArrayList<>();

  LeastViolation(Program program, List<RowSide> sides, SolveContext context) {
    this.program = program;
    this.sides = sides;
    this.context = context;
    int t = program.variables().count();
    for (int k = 0; k < sides.size(); k++) {
      RowSide side = sides.get(k);
      for (int sign :
          side.equality() && !side.row().isVariableBound()
              ? List.of(1, -1)
              : List.of(side.sign())) {
        relaxed.add(side.row().isVariableBound() ? side : loosened(side, sign, t));
        origin.add(k);
      }
    }
    relaxed.addAll(RowSide.of(ProgramRow.boundsOf(t, 0, Double.POSITIVE_INFINITY)).toList());
    newton = new ProximalNewton(Doubles.of(t + 1, j -> j == t ? 1 : 0), new Triplets(), relaxed);
    nearest = evaluate();
  }

  private RowSide loosened(RowSide side, int sign, int t) {
    ProgramRow row = side.row();
    double size = row.largest() > 0 ? row.largest() : 1;
    return new RowSide(
        new ProgramRow(
            relaxed.size(),
            "",
            IntStream.concat(Arrays.stream(row.index()), IntStream.of(t)).toArray(),
            Doubles.join(row.value(), new double[] {-sign * size}),
            row.curvature(),
            row.lower(),
            row.upper()),
        sign,
        side.bound(),
        false);
  }

  /** Ends at the first point that the tolerances accept. */
  Outcome beyondTolerances() {
    return run(1);
  }

  /**
   * Goes on from an accepted point to seek a smaller conflict, until the violations are only
   * rounding.
   */
  Outcome withinTolerances() {
    return run(ROUNDING);
  }

  /** Ends at a point whose violations are at most this share of what the tolerances allow. */
  private Outcome run(double excess) {
    int t = program.variables().count();
    for (;
        steps < MAX_STEPS
            && !(nearest.excess() <= excess)
            && !context.budget().isSpent()
            && newton.step();
        steps++) {
      Candidate now = evaluate();
      nearest = now.excess() < nearest.excess() ? now : nearest;
      double gap = newton.gap() / Math.abs(newton.point()[t]);
      if (gap < PROMISING_GAP) {
        promising.add(ofRows(newton.multipliers()));
      }
      if (promising.size() > MAX_KEPT) {
        promising.remove(0);
      }
      if (gap < FINAL_GAP) {
        break;
      }
    }
    return new Outcome(
        nearest, nearest.excess() <= excess ? Optional.empty() : conflict(nearest.x()));
  }

  private Candidate evaluate() {
    double[] x =
        program.variables().clip(Arrays.copyOf(newton.point(), program.variables().count()));
    return program.candidate(sides, x, RowSide.values(sides, x), context);
  }

  /** By side of the working set; 0 for the variables' bounds. */
  private double[] ofRows(double[] multipliers) {
    double[] y = new double[sides.size()];
    for (int k = 0; k < origin.size(); k++) {
      RowSide side = sides.get(origin.get(k));
      y[origin.get(k)] +=
          side.row().isVariableBound() ? 0 : side.sign() * relaxed.get(k).sign() * multipliers[k];
    }
    return y;
  }

  /**
   * Tries the latest multipliers first, since they name the fewest rows. Earlier ones lie further
   * inside, and so tolerate more rounding.
   */
  private Optional<Conflict> conflict(double[] x) {

    for (double negligible : PRUNING_SHARES) {
      for (int back = 0;
          back < promising.size() && !context.budget().isSpent();
          back += 1 + back / 2) {
        double[] y = cancelled(promising.get(promising.size() - 1 - back), negligible, x);
        double margin =
            IntStream.range(0, y.length)
                .filter(k -> y[k] != 0)
                .mapToDouble(k -> y[k] * sides.get(k).at(x).value())
                .sum();

        Optional<ConflictDetector.Proved> proof =
            margin > 0
                ? ConflictDetector.proof(sides, x, y, context.settings(), program::describe)
                : Optional.empty();
        if (proof.isPresent()) {
          return Optional.of(proof.get().conflict());
        }
      }
    }
    return Optional.empty();
  }

  /**
   * Gives the variables' bounds the multipliers that cancel the rows' gradients. A row is dropped
   * if it adds to a gradient entry whose variable lacks the bound to cancel it.
   */
  private double[] cancelled(double[] given, double negligible, double[] x) {
    double least =
        negligible
            * Doubles.maxAbs(
                Doubles.of(given.length, k -> given[k] * sides.get(k).row().largest()));
    double[] y =
        Doubles.of(
            given.length,
            k ->
                Math.abs(given[k]) * sides.get(k).row().largest() >= least
                        || sides.get(k).row().largest() == 0
                    ? given[k]
                    : 0);
    while (true) {
      PreciseSum[] gradient = PreciseSum.zeros(x.length);
      double[] terms = new double[x.length];
      for (int k = 0; k < y.length; k++) {
        if (y[k] != 0) {
          sides.get(k).addGradient(gradient, y[k], x);
          sides.get(k).gradient(x).addSizesTo(terms, y[k]);
        }
      }
      if (!dropUncancelled(y, gradient, terms)) {
        return Doubles.of(
            y.length,
            k -> {
              RowSide side = sides.get(k);
              if (!side.row().isVariableBound()) {
                return y[k];
              }
              int j = side.row().index()[0];
              double price = -side.sign() * gradient[j].value();
              return Math.abs(price) < CANCELLED * terms[j]
                  ? 0
                  : side.equality() ? price : Math.max(0, price);
            });
      }
    }
  }

  private boolean dropUncancelled(double[] y, PreciseSum[] gradient, double[] terms) {
    Variables variables = program.variables();
    boolean dropped = false;
    for (int k = 0; k < y.length; k++) {
      RowSide side = sides.get(k);
      for (int at = 0; at < side.row().index().length && y[k] != 0 && side.row().isLinear(); at++) {
        int j = side.row().index()[at];
        double slope = gradient[j].value();
        double own = y[k] * side.sign() * side.row().value()[at];
        if (Double.isInfinite(slope > 0 ? variables.lower()[j] : variables.upper()[j])
            && Math.abs(slope) > UNCANCELLED * terms[j]
            && own * slope > 0) {
          y[k] = 0;
          dropped = true;
        }
      }
    }
    return dropped;
  }
}
