package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.groups.QuadraticStep;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.pass.HessianSample;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.QuadraticModel;
import io.ipds.problems.learning.problem.Regulariser;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.Hessian;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The quadratic model of a problem near its answer, from the last pass of a solve. Under another
 * penalty or other bounds it predicts the next answer without reading data. No bound depends on it.
 *
 * @param curvature the last Hessian's sums, which have no penalty in them
 * @param earlier the last passes of the solves before, the latest first
 */
public record LocalModel(
    LearningProblem problem,
    LagrangianEvaluation last,
    HessianSample curvature,
    List<LagrangianEvaluation> earlier) {
  private static final int MAX_EARLIER = 4;

  /**
   * Empty unless the oracle's passes give the gradients of smooth functions. {@code before} is the
   * model that the solve started from.
   */
  static Optional<LocalModel> after(
      LearningProblem problem, LearningOracle oracle, Optional<LocalModel> before) {
    if (problem.spec().loss() instanceof KinkedLoss || !problem.keepsJacobian()) {
      return Optional.empty();
    }
    List<LagrangianEvaluation> earlier =
        before.filter(model -> model.describes(problem)).stream()
            .flatMap(model -> Stream.concat(Stream.of(model.last), model.earlier.stream()))
            .limit(MAX_EARLIER)
            .toList();
    return oracle
        .lastEvaluation()
        .flatMap(
            last ->
                oracle
                    .lastCurvature()
                    .map(curvature -> new LocalModel(problem, last, curvature.sums(), earlier)));
  }

  /**
   * Whether the other problem has the same functions of the same coordinates, but for their bounds.
   */
  private boolean describes(LearningProblem other) {
    GroupFunctions own = problem.functions();
    return other.data().statistics().equals(problem.data().statistics())
        && other.spec().risk().isEmpty()
        && other.spec().loss().equals(problem.spec().loss())
        && other.data().scaling().standardizes() == problem.data().scaling().standardizes()
        && other.spec().hasIntercept() == problem.spec().hasIntercept()
        && other.data().scaling().residuals().equals(problem.data().scaling().residuals())
        && other.functions().count() == own.count()
        && IntStream.range(0, own.count())
            .allMatch(j -> own.key(j).equals(other.functions().key(j)));
  }

  Optional<Snapshot> predict(LearningProblem next) {
    if (!describes(next) || !next.bounds().contradiction().isEmpty()) {
      return Optional.empty();
    }
    Hessian hessian = curvature.finish(next.data().scaling(), next.regulariser().forHessian());
    LagrangianEvaluation plain = minimum(next, hessian, new double[last.point().length]);
    double[] step = Doubles.minus(plain.point(), last.point());
    // A step that long has left the model's reach, as it does where the tangents conflict.
    if (!(Doubles.dot(step, hessian.times(step)) <= 2 * problem.objective(last))
        || !(next.dominance(plain) < 1e3)) {
      return Optional.empty();
    }
    LagrangianEvaluation end =
        earlier.isEmpty()
            ? plain
            : minimum(next, hessian, missedGradient(step, hessian, next.regulariser()));
    return Optional.of(new Snapshot(end.point(), end.lambda()));
  }

  /**
   * That of the model under the next problem's penalty and bounds, with a tilt on its objective.
   */
  private LagrangianEvaluation minimum(LearningProblem next, Hessian hessian, double[] tilt) {
    double[] values =
        Doubles.of(
            last.values().length,
            j -> last.values()[j] + problem.functions().bound(j) - next.functions().bound(j));
    double[][] jacobian = last.jacobian().clone();
    IntStream.range(0, next.functions().objectiveCount())
        .forEach(j -> jacobian[j] = Doubles.plus(jacobian[j], 1, tilt));
    QuadraticModel model =
        new QuadraticModel(
            next,
            LagrangianEvaluation.of(
                last.point(), last.lambda(), values, jacobian, Optional.of(hessian)),
            Settings.defaults());
    return QuadraticStep.from(
        model.read(
            next.regulariser().simplePart().domain().project(last.point()), last.lambda(), true),
        next,
        SolveContext.start(Settings.defaults()));
  }

  /** A step, the Hessian times it, and how much more the gradient really changed. */
  private record Secant(double[] step, double[] modelled, double[] missed) {
    Secant plus(double factor, Secant other) {
      return new Secant(
          Doubles.plus(step, factor, other.step),
          Doubles.plus(modelled, factor, other.modelled),
          Doubles.plus(missed, factor, other.missed));
    }

    /** The multiple of this step that is in another, in the Hessian's norm. */
    double shareIn(double[] other) {
      return Doubles.dot(other, modelled) / Doubles.dot(step, modelled);
    }
  }

  /**
   * How wrong the Hessian is about the gradient after a step, as far as that is a combination of
   * the steps to the earlier answers.
   */
  private double[] missedGradient(double[] step, Hessian hessian, Regulariser regulariser) {
    double[] missed = new double[step.length];
    List<Secant> orthogonal = new ArrayList<>();
    for (LagrangianEvaluation other : earlier) {
      double[] way = Doubles.minus(other.point(), last.point());
      double[] modelled = hessian.times(way);
      double[] real =
          regulariser.plusGradient(
              Doubles.minus(
                  LagrangianEvaluation.combine(other.jacobian(), last.lambda()), last.gradient()),
              way);
      Secant secant = new Secant(way, modelled, Doubles.minus(real, modelled));
      for (Secant known : orthogonal) {
        secant = secant.plus(-known.shareIn(secant.step()), known);
      }
      if (Doubles.dot(secant.step(), secant.modelled()) > 1e-8 * Doubles.dot(way, modelled)) {
        orthogonal.add(secant);
        Doubles.add(missed, secant.shareIn(step), secant.missed());
      }
    }
    return missed;
  }
}
