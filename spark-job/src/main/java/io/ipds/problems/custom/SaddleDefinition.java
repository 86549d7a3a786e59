package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.prox.Distance;
import io.ipds.prox.Domain;
import io.ipds.prox.PenalizedDomain;
import io.ipds.prox.Penalty;
import io.ipds.solver.Refusal;
import io.ipds.solver.inner.Tangent;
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
        new Objective() {
          @Override
          public double value(double[] x) {
            return f.value(x);
          }

          @Override
          public double[] gradient(double[] x) {
            return f.gradient(x);
          }

          @Override
          public double modulus() {
            return f.modulus();
          }

          @Override
          public OptionalDouble smoothness() {
            return OptionalDouble.of(smoothness);
          }
        };
    return new SaddleDefinition(stated, primal, dual, linear, concavity, constraints);
  }

  /** f + g at x. */
  double primalValue(double[] x) {
    return f.value(x) + primal.value(x);
  }

  /** A proved lower bound on the least S(., lambda), from Phi's tangent in x. */
  double lower(Tangent inX, double[] lambda) {
    double[] x = inX.point();
    return f.value(x)
        + inX.value()
        - dual.value(lambda)
        + primal.minOfQuadraticModel(
            Doubles.plus(inX.gradient(), 1, f.gradient(x)), f.modulus(), x);
  }

  /** A proved upper bound on the largest S(x, .), from Phi's tangent in lambda. */
  double upper(double[] x, Tangent inLambda) {
    return primalValue(x)
        + inLambda.value()
        - dual.minOfQuadraticModel(
            Doubles.times(-1, inLambda.gradient()), concavity, inLambda.point());
  }

  void requireBoundedDual() {
    if (!constraints && concavity == 0 && Double.isInfinite(dual.domain().diameter())) {
      throw new Refusal(
          "the domain of lambda is unbounded, so no objective can be proved: bound it, declare withConcavity, or use ConstrainedProblem");
    }
  }
}
