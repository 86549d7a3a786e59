package io.ipds.problems.learning;

import java.util.Arrays;
import io.ipds.solver.Conflict;
import io.ipds.linalg.Doubles;
import java.util.function.Function;
import io.ipds.solver.inner.Goal;
import java.util.stream.IntStream;
import io.ipds.prox.L1Box;
import java.util.List;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.solver.inner.QuasiNewton;
import java.util.stream.Stream;
/**
 * Tries to prove infeasibility. Let G be a convex combination of constraints. If G(x) - |grad G(x)|
 * (R + |x|) > 0 at some x, then G is positive wherever the norm is at most R, so no such point is
 * feasible. Growing multipliers only suggest the combination; G is then minimised to find the x.
 */
final class ConflictSearch {
  /** R is at least this many times the size of a coefficient that fits the labels. */
  private static final double REACH = 1e6;

  private static final int MOST_PASSES = 150;

  private final Fit fit;
  private final double radius;
  private double nextAttempt = Double.POSITIVE_INFINITY;

  ConflictSearch(Fit fit) {
    this.fit = fit;
    Moments labels = fit.data.census().label();
    radius = REACH * Math.max(1, labels.most() - labels.least()) * fit.data.space().reach();
  }

  /** Makes an attempt each time the dual value has outgrown the objective by another wide step. */
  void consider(Lagrangian at, double dualValue) {
    int simplex = fit.functions.simplex();
    if (Double.isInfinite(nextAttempt)) {
      nextAttempt = 20 * Math.max(1e-100, Arrays.stream(at.values(), 0, simplex).max().orElseThrow() + fit.penalty(at.point()));
    }
    if (dualValue < nextAttempt || fit.run.finished()) { return; }
    nextAttempt = 20 * dualValue;
    double[] force = Doubles.of(at.lambda().length, j -> j < simplex ? 0 : at.lambda()[j] * (Math.abs(fit.functions.bound(j)) + Math.abs(at.values()[j])));
    // Constraints that hardly take part are left out, so that those named are the real conflict.
    double least = 1e-3 * Doubles.maxAbs(force);
    double[] lambda = Doubles.of(force.length, j -> force[j] > least ? at.lambda()[j] : 0);
    double margin = Doubles.dot(lambda, at.values());
    if (margin > 0) {
      // Large enough for the penalties' pull to leave a gradient far below G / R.
      double pull = fit.spec.l2() * (Doubles.norm(at.point()) + radius / REACH) + fit.spec.l1() * Math.sqrt(at.point().length);
      minimise(at.point(), Doubles.times(1e3 * radius * pull / margin, lambda));
    }
  }

  private void minimise(double[] from, double[] lambda) {
    QuasiNewton model = new QuasiNewton(fit.coefficients.box());
    double last = fit.run.work().passes() + MOST_PASSES;
    Function<double[], Lagrangian> read = x -> tryProof(fit.oracle.read(x, lambda, true));
    model.minimize(fit.subproblem(lambda, read), read.apply(from), new Goal(0, 0, () -> fit.run.finished() || fit.run.work().passes() >= last));
  }

  private Lagrangian tryProof(Lagrangian at) {
    double[] x = at.point();
    L1Box box = new L1Box(new double[x.length], fit.coefficients.box().lower(), fit.coefficients.box().upper());
    double mass = Doubles.sum(at.lambda());
    double rounding = 1e-15 * mass * Math.sqrt(fit.data.space().squaredNorm());
    double slope = Doubles.norm(Doubles.of(x.length, j -> box.leastSlope(j, x[j], at.gradient()[j]))) + rounding;
    int[] used = IntStream.range(0, at.lambda().length).filter(j -> at.lambda()[j] > 0).toArray();
    // Even the points that the tolerances would accept are ruled out.
    double allowed = Arrays.stream(used).mapToDouble(j -> at.lambda()[j] * fit.run.settings().allowed(fit.functions.bound(j))).sum();
    double proved = (at.value() - allowed) / slope - Doubles.norm(x);
    if (proved >= radius) {
      List<String> names = Stream.concat(Arrays.stream(used).mapToObj(fit.functions::origin).distinct(), fit.coefficients.pressedBy(x, at.gradient()).stream()).toList();
      fit.run.certificate().prove(new Conflict(names, Doubles.times(1 / mass, at.lambda()), proved));
    }
    return at;
  }
}
