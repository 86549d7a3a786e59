package io.ipds.problems.learning.certify;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.conflict.ConflictProof;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.KinkSmoothing;
import io.ipds.problems.learning.problem.Lagrangian;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.prox.L1Box;
import io.ipds.solver.Certificate;
import io.ipds.solver.Conflict;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.QuasiNewton;
import io.ipds.solver.inner.Solution;
import io.ipds.solver.inner.StopCondition;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * Watches for a conflict among the constraints. Let G be a convex combination of them. If G(x) -
 * |grad G(x)| (R + |x|) > 0 at some x, then no point of norm up to R is feasible. As the
 * multipliers grow, the primal responses minimise such a G ever more exactly, and R grows. That
 * only suggests a conflict, since a farther point may exist, and {@link ConflictAttempt} decides.
 */
final class ConflictSearch {
  /**
   * The first proof is tried at this R, in units of a coefficient that fits the labels. Each later
   * one waits for ten times the R of the last.
   */
  private static final double FIRST_RADIUS = 1e3;

  private static final int MAX_ATTEMPTS = 6;
  private static final int MAX_TRIES_OF_LOSSES = 3;

  /**
   * Proofs are tried from where the constraints' part of the Lagrangian is this many times the
   * objective.
   */
  private static final double FIRST_DOMINANCE = 3;

  /**
   * The first proof needs a response that is right to this share of its value. Each later one gets
   * ten times the accuracy.
   */
  private static final double FIRST_ACCURACY = 1e-6;

  private static final double[] PRUNED_SHARES = {1e-3, 1e-6, 0};

  /** Where no proof can be tried, the solve ends at this R. */
  private static final double HOPELESS_RADIUS = 1e6;

  private final LearningProblem problem;
  private final SolveContext context;
  private final Certificate certificate;
  private final KinkSmoothing smoothing;
  private final boolean canProve;
  private final double unit;

  /** The latest point under each sum of the constraints' multipliers, while they grow. */
  private final TreeMap<Double, double[]> points = new TreeMap<>();

  private int attempts;
  private int earlyAttempts;
  private int triesOfLosses;
  private double triedMass;
  private double nextRadius;

  /** A sample of the rows proves nothing, so a proof is tried only if the oracle reads them all. */
  ConflictSearch(CertifiedFit fit) {
    smoothing = fit.smoothing();
    problem = fit.problem();
    context = fit.context();
    certificate = fit.certificate();
    canProve =
        fit.oracle().readsAllRows()
            && problem.data().scaling().dimension() <= ConflictProof.MAX_SIZE;
    nextRadius = canProve ? FIRST_RADIUS : HOPELESS_RADIUS;
    double labels = problem.data().statistics().label().range();
    unit =
        (problem.spec().loss().isOfResidual() && labels > 0 ? labels : 2)
            * problem.data().scaling().unitScoreCoordinate();
  }

  /** The primal accuracy at which a response's gradient falls as fast as the multipliers grow. */
  double accuracy(LagrangianEvaluation last) {
    double dominance = problem.dominance(last);
    return dominance > FIRST_DOMINANCE
        ? last.value()
            * Math.max(
                Math.max(1e-17, FIRST_ACCURACY * Math.pow(0.1, earlyAttempts)),
                1e-3 / (dominance * dominance))
        : Double.POSITIVE_INFINITY;
  }

  /**
   * Tries a proof where R has grown, with the fewest constraints first, so that those named are the
   * real conflict.
   */
  void afterPass(LagrangianEvaluation at, Lagrangian lagrangian) {
    double dominance = problem.dominance(at);
    if (!(dominance > 1) || context.isFinished(certificate)) {
      return;
    }
    double[] earlier = remember(at);
    boolean keepsJacobian = at.jacobian().length > 0;
    if (!keepsJacobian && !(dominance > Math.min(1e16, 10 * nextRadius))) {
      return;
    }
    for (double share : keepsJacobian ? PRUNED_SHARES : new double[] {0}) {
      double[] lambda = pruned(at, share);
      double radius =
          radius(at.under(lambda).orElseGet(() -> lagrangian.read(at.point(), lambda, false)));
      if (radius >= unit * nextRadius) {
        attempt(lambda, at.point(), earlier, radius);
        return;
      }
    }
    // The objective is below the rounding of the Lagrangian, so larger multipliers would give the
    // same points.
    if (dominance > 1e20) {
      certificate.giveUp();
    }
  }

  /**
   * Tries a proof as soon as the multipliers outweigh the objective, and again whenever they have
   * grown.
   */
  void afterResponse(LagrangianEvaluation at, Lagrangian lagrangian) {
    afterPass(at, lagrangian);
    double dominance = problem.dominance(at);
    if (!canProve
        || at.jacobian().length == 0
        || !(dominance > FIRST_DOMINANCE)
        || mass(at) < 4 * triedMass
        || context.isFinished(certificate)) {
      return;
    }
    triedMass = mass(at);
    tryLossesAlone(at, lagrangian);
    if (dominance > 2 * FIRST_DOMINANCE && !context.isFinished(certificate)) {
      tryAt(at, remember(at));
    }
  }

  private double mass(LagrangianEvaluation at) {
    return Arrays.stream(at.lambda()).skip(problem.functions().objectiveCount()).sum();
  }

  /**
   * The constraints' multipliers, without those whose force is at most this share of the largest.
   */
  private double[] pruned(LagrangianEvaluation at, double share) {
    GroupFunctions functions = problem.functions();
    double[] force =
        Doubles.of(
            at.lambda().length,
            j ->
                j < functions.objectiveCount()
                    ? 0
                    : at.lambda()[j] * (Math.abs(functions.bound(j)) + Math.abs(at.values()[j])));
    double negligible = share * Doubles.maxAbs(force);
    return Doubles.of(force.length, j -> force[j] > negligible ? at.lambda()[j] : 0);
  }

  /** With the fewest constraints whose gradient is about as small as that of all. */
  private void tryAt(LagrangianEvaluation at, double[] earlier) {
    earlyAttempts++;
    double ofAll = slope(at.under(pruned(at, 0)).orElseThrow());
    Arrays.stream(PRUNED_SHARES)
        .mapToObj(share -> pruned(at, share))
        .filter(lambda -> slope(at.under(lambda).orElseThrow()) <= 2 * ofAll)
        .findFirst()
        .flatMap(
            lambda ->
                new ConflictAttempt(problem, smoothing.loss(), context, lambda)
                    .prove(at.point(), earlier))
        .ifPresent(certificate::prove);
  }

  /**
   * Gaps are linear, so they pull without end on whatever the losses leave free, and a proof with
   * them needs huge multipliers. Most conflicts are among the losses alone: this minimises their
   * combination.
   */
  private void tryLossesAlone(LagrangianEvaluation at, Lagrangian lagrangian) {
    GroupFunctions functions = problem.functions();
    double[] losses =
        Doubles.of(
            functions.count(),
            j ->
                j < functions.objectiveCount() || functions.rowFunction(j).isLinear()
                    ? 0
                    : at.lambda()[j]);
    double value = Doubles.dot(losses, at.values());
    if (Arrays.equals(losses, pruned(at, 0))
        || !(value > 0)
        || ++triesOfLosses > MAX_TRIES_OF_LOSSES) {
      return;
    }
    double objective =
        Math.abs(Doubles.dot(at.lambda(), at.values()) - Doubles.dot(pruned(at, 0), at.values()))
            + problem.regulariser().value(at.point());
    QuasiNewton newton = problem.newSubsolver();
    LagrangianEvaluation now = at;
    double[] earlier = at.point();
    for (double dominance : new double[] {1e3, 3e4}) {
      double[] lambda =
          Doubles.of(
              losses.length,
              j ->
                  j < functions.objectiveCount()
                      ? at.lambda()[j]
                      : dominance * objective / value * losses[j]);
      double size = dominance * objective;
      if (context.isFinished(certificate)) {
        return;
      }
      earlier = now.point();
      Solution<LagrangianEvaluation> solved =
          newton.minimize(
              problem
                  .regulariser()
                  .subproblem(
                      x -> lagrangian.read(x, lambda, newton.wantsHessian()),
                      lagrangian.stripes(lambda)),
              lagrangian.read(earlier, lambda, true),
              new StopCondition(
                  FIRST_ACCURACY * size,
                  FIRST_DOMINANCE * objective,
                  () -> context.isFinished(certificate)));
      now = solved.at();
      if (!(problem.dominance(now) > FIRST_DOMINANCE)) {
        return;
      }
    }
    tryAt(now, earlier);
  }

  /** The norm of the gradient, less what the coefficients' bounds take up. */
  private double slope(LagrangianEvaluation at) {
    double[] x = at.point();
    L1Box box =
        new L1Box(
            new double[x.length], problem.bounds().box().lower(), problem.bounds().box().upper());
    return Doubles.norm(
        Doubles.of(x.length, j -> box.minNormSubgradient(j, x[j], at.gradient()[j])));
  }

  /** Returns the latest point under multipliers several times smaller, or else this one. */
  private double[] remember(LagrangianEvaluation at) {
    double mass = mass(at);
    Map.Entry<Double, double[]> earlier = points.floorEntry(mass / 8);
    points.tailMap(mass / 1.5).clear();
    points.put(mass, at.point());
    if (earlier == null) {
      return at.point();
    }
    points.headMap(earlier.getKey()).clear();
    return earlier.getValue();
  }

  private void attempt(double[] lambda, double[] x, double[] earlier, double radius) {
    ConflictAttempt attempt = new ConflictAttempt(problem, smoothing.loss(), context, lambda);
    if (canProve) {
      attempt.prove(x, earlier).ifPresent(certificate::prove);
    }
    certificate.noteObstacle(Conflict.unproved(attempt.names(), radius));
    nextRadius = 10 * radius / unit;
    if (!canProve || ++attempts == MAX_ATTEMPTS) {
      certificate.giveUp();
    }
  }

  /** R, for a pass under the constraints' multipliers alone. */
  private double radius(LagrangianEvaluation at) {
    double rounding =
        1e-15 * Doubles.sum(at.lambda()) * Math.sqrt(problem.data().scaling().squaredNorm());

    double allowed =
        IntStream.range(0, at.lambda().length)
            .mapToDouble(
                j -> at.lambda()[j] * context.settings().allowed(problem.functions().bound(j)))
            .sum();
    return (at.value() - problem.slack(at) - allowed) / (slope(at) + rounding)
        - Doubles.norm(at.point());
  }
}
