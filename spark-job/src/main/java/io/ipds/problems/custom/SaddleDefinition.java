package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.prox.Distance;
import io.ipds.prox.Domain;
import io.ipds.prox.PenalizedDomain;
import io.ipds.prox.Penalty;
import io.ipds.solver.Judge;
import io.ipds.solver.Refusal;
import java.util.OptionalDouble;

/**
 * What the driver holds of (1.1): f, g on X, and h on Lambda with omega.
 *
 * @param linear whether Phi is linear in lambda, so that step 1 is one prox
 * @param concavity a modulus of Phi's strong concavity in lambda, or 0
 * @param constraints whether the dual gradient's entries are functions that must be at most 0
 */
record SaddleDefinition(
    Objective f,
    PenalizedDomain primal,
    PenalizedDomain dual,
    boolean linear,
    double concavity,
    boolean constraints) {
  static SaddleDefinition saddle(Objective f, Domain x, Domain lambda) {
    return new SaddleDefinition(
        f,
        new PenalizedDomain(x, Penalty.none()),
        new PenalizedDomain(lambda, Penalty.none()),
        false,
        0,
        false);
  }

  static SaddleDefinition constrained(Objective f, PenalizedDomain primal, int count) {
    return new SaddleDefinition(
        f, primal, new PenalizedDomain(Domain.orthant(count), Penalty.none()), true, 0, true);
  }

  SaddleDefinition withPrimalPenalty(Penalty g) {
    return new SaddleDefinition(
        f, new PenalizedDomain(primal.domain(), g), dual, linear, concavity, constraints);
  }

  SaddleDefinition withDual(Penalty h, Distance omega) {
    return new SaddleDefinition(
        f, primal, new PenalizedDomain(dual.domain(), h, omega), linear, concavity, constraints);
  }

  SaddleDefinition withShape(boolean isLinear, double modulus) {
    return new SaddleDefinition(f, primal, dual, isLinear, modulus, constraints);
  }

  /** The same, with f's smoothness stated. */
  SaddleDefinition withSmoothObjective(double smoothness) {
    Objective stated =
        new FunctionObjective(f::value, f::gradient, f.modulus(), OptionalDouble.of(smoothness));
    return new SaddleDefinition(stated, primal, dual, linear, concavity, constraints);
  }

  /** f + g at x. */
  Rounded primalValue(double[] x) {
    return Rounded.nearly(f.value(x)).plus(primal.roundedValue(x));
  }

  /** That of a bound at x: infinite if f is strongly convex or X is bounded. */
  double radiusAt(double[] x) {
    return f.modulus() > 0 || Double.isFinite(primal.domain().diameter())
        ? Double.POSITIVE_INFINITY
        : Judge.radiusFor(x);
  }

  /** A lower bound on the least S(., lambda), from Phi's tangent in x. */
  Rounded lower(RoundedTangent inX, double[] lambda) {
    double[] x = inX.point();
    double[] ofF = f.gradient(x);
    double slopeError =
        inX.gradientError()
            + Rounded.afterOperations(4) * (Doubles.norm(ofF) + Doubles.norm(inX.gradient()));
    return Rounded.nearly(f.value(x))
        .plus(inX.roundedValue())
        .minus(dual.roundedValue(lambda))
        .plus(
            Double.isFinite(radiusAt(x))
                ? primal.minWithin(radiusAt(x), Doubles.plus(inX.gradient(), 1, ofF), slopeError, x)
                : primal.minOfQuadraticModel(
                    Doubles.plus(inX.gradient(), 1, ofF), slopeError, f.modulus(), x))
        .minus(outsideDual(inX, lambda));
  }

  /**
   * A simplex or a ball holds lambda only up to its last digits, and Phi is about proportional to
   * it.
   */
  private Rounded outsideDual(RoundedTangent inX, double[] lambda) {
    return new Rounded(
        0, constraints ? 0 : Rounded.afterOperations(lambda.length + 4.0) * Math.abs(inX.value()));
  }

  /** An upper bound on the largest S(x, .), from Phi's tangent in lambda. */
  Rounded upper(double[] x, RoundedTangent inLambda) {
    return primalValue(x)
        .plus(inLambda.roundedValue())
        .minus(
            dual.minOfQuadraticModel(
                Doubles.times(-1, inLambda.gradient()),
                inLambda.gradientError(),
                concavity,
                inLambda.point()));
  }

  void requireBoundedDual() {
    if (!constraints && concavity == 0 && Double.isInfinite(dual.domain().diameter())) {
      throw new Refusal(
          "the domain of lambda is unbounded, so no objective can be proved: bound it, declare withConcavity, or use ConstrainedProblem");
    }
  }
}
