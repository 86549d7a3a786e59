package io.ipds.problems.program.workingset;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.RowSide;
import io.ipds.solver.Conflict;
import io.ipds.solver.Settings;
import io.ipds.solver.conflict.Cut;
import io.ipds.solver.conflict.FarkasProof;
import io.ipds.solver.inner.DualStep;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Watches a working set's multipliers for a conflict. For multipliers y, G = sum y_j G_j is convex,
 * so G(x) - |grad G(x)| (R + |x|) > 0 rules out every point of norm up to R. A large R only
 * suggests a conflict, and {@link FarkasProof} decides.
 */
record ConflictDetector(
    int size,
    List<RowSide> sides,
    Settings settings,
    WorkingSetMonitor monitor,
    Function<RowSide, String> names) {
  /**
   * A proof is tried once R is this many times the size of the point and of the conflicting rows'
   * bounds.
   */
  private static final double RADIUS_FACTOR = 1e6;

  /** A gradient's entry counts as cancelled below this share of the sizes of its terms. */
  private static final double CANCELLATION = 1e-11;

  /** Multipliers are given up if their weighted violation is below this share of that expected. */
  private static final double MIN_MARGIN = 0.1;

  /** Rounds of pruning and polishing in one attempt. Each costs a factorisation. */
  private static final int MAX_ROUNDS = 4;

  /** Multipliers below this share of the largest are dropped, so that a proof names few rows. */
  private static final double NEGLIGIBLE = 1e-9;

  /**
   * Tries the multipliers' last change as a proof: in a conflict they diverge in that direction.
   */
  void consider(double[] x, double[] values, double[] lambda, DualStep step) {
    double[] diagonal = step.hessian().diagonal();
    double[] y =
        Doubles.of(
            lambda.length,
            j ->
                step.free()[j]
                    ? lambda[j] - step.centre()[j]
                    : Math.max(0, lambda[j] - step.centre()[j]));
    double margin = Doubles.dot(y, values);
    // In a conflict the rows stay violated, though the step should have met them.
    if (!(margin > MIN_MARGIN * step.squaredNorm(y))) {
      return;
    }
    for (int round = 0; round < MAX_ROUNDS; round++) {
      double[] now = y;
      double min =
          NEGLIGIBLE * Doubles.maxAbs(Doubles.of(now.length, j -> now[j] * Math.sqrt(diagonal[j])));
      double[] pruned =
          Doubles.of(now.length, j -> Math.abs(now[j]) * Math.sqrt(diagonal[j]) > min ? now[j] : 0);
      if (!(Doubles.dot(pruned, values) > MIN_MARGIN * margin) || proves(x, values, pruned)) {
        return;
      }
      y = polished(pruned, step);
    }
  }

  /** Projects y, on its own rows, toward the multipliers whose gradients cancel. */
  private static double[] polished(double[] y, DualStep step) {
    UnaryOperator<double[]> inverse =
        step.hessian().inverse(Doubles.of(y.length, j -> y[j] == 0 ? Double.POSITIVE_INFINITY : 0));
    double[] diagonal = step.hessian().diagonal();
    // One step of inverse iteration, toward B's null space.
    double[] grown = inverse.apply(Doubles.of(y.length, j -> diagonal[j] * y[j]));
    double factor = Doubles.maxAbs(y) / Doubles.maxAbs(grown);
    return Doubles.of(
        y.length, j -> step.free()[j] ? factor * grown[j] : Math.max(0, factor * grown[j]));
  }

  /** Tries given multipliers, unless their rows might still be met within the tolerances. */
  boolean provesBeyondTolerance(double[] x, double[] values, double[] y) {
    return Doubles.dot(y, values) > allowed(y) && proves(x, values, y);
  }

  private double allowed(double[] y) {
    return IntStream.range(0, y.length)
        .filter(j -> y[j] != 0)
        .mapToDouble(j -> Math.abs(y[j]) * sides.get(j).allowed(settings))
        .sum();
  }

  private boolean proves(double[] x, double[] values, double[] y) {
    double[] gradient = new double[size];
    double[] terms = new double[size];
    boolean[] curved = new boolean[size];
    int[] used = IntStream.range(0, y.length).filter(j -> y[j] != 0).toArray();
    double margin = 0;
    double scale = Doubles.norm(x);
    for (int j : used) {
      RowSide side = sides.get(j);
      RowSide.Gradient own = side.gradient(x);
      own.addTo(gradient, y[j]);
      own.addSizesTo(terms, y[j]);
      Triplets p = side.row().curvature();
      for (int k = 0; k < p.count(); k++) {
        curved[p.row(k)] = true;
      }
      margin += y[j] * values[j] - Math.abs(y[j]) * RowSide.ROUNDING * side.magnitude(x);
      scale =
          Math.max(
              scale, side.row().largest() > 0 ? Math.abs(side.bound()) / side.row().largest() : 0);
    }
    double radius =
        margin / (Doubles.norm(gradient) + Math.ulp(1.0) * Doubles.norm(terms)) - Doubles.norm(x);
    boolean isFar = radius >= RADIUS_FACTOR * scale;
    // Curvature bounds G from below by itself, so it needs no radius.
    boolean suggested =
        margin > 0
            && Arrays.stream(used).allMatch(j -> y[j] > 0 || sides.get(j).equality())
            && IntStream.range(0, size)
                .allMatch(i -> curved[i] || Math.abs(gradient[i]) <= CANCELLATION * terms[i])
            && (isFar || IntStream.range(0, size).anyMatch(i -> curved[i]));
    if (suggested && proveExactly(x, y)) {
      return true;
    }
    if (suggested && isFar) {
      monitor
          .programCertificate()
          .noteObstacle(
              Conflict.unproved(
                  Arrays.stream(used).mapToObj(j -> names.apply(sides.get(j))).toList(), radius));
    }
    return false;
  }

  private boolean proveExactly(double[] x, double[] y) {
    Optional<Proved> proof = proof(sides, x, y, settings, names);
    proof.ifPresent(found -> monitor.conflict(found.conflict(), found.withinTolerance()));
    return proof.isPresent();
  }

  /** See {@link FarkasProof}. */
  record Proved(Conflict conflict, boolean withinTolerance) {}

  /** From multipliers under which the sides' gradients at x nearly cancel. */
  static Optional<Proved> proof(
      List<RowSide> sides,
      double[] x,
      double[] y,
      Settings settings,
      Function<RowSide, String> names) {
    // The variables' bounds may help even with no multiplier, and an equality's may then have
    // either sign.
    List<RowSide> taken = new ArrayList<>();
    List<Cut> cuts = new ArrayList<>();
    DoubleStream.Builder multipliers = DoubleStream.builder();
    for (int j = 0; j < y.length; j++) {
      RowSide side = sides.get(j);
      for (int turn : side.equality() ? List.of(1, -1) : List.of(1)) {
        if (turn * y[j] > 0 || side.row().isVariableBound()) {
          taken.add(side);
          cuts.add(side.cut(x, turn < 0, settings));
          multipliers.add(Math.max(0, turn * y[j]));
        }
      }
    }
    return FarkasProof.find(cuts, multipliers.build().toArray())
        .map(
            found ->
                new Proved(
                    new Conflict(
                        found.cuts().stream()
                            .map(k -> names.apply(taken.get(k)))
                            .distinct()
                            .toList()),
                    found.withinTolerance()));
  }
}
