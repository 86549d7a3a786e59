package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** Mehrotra's predictor-corrector method for a {@link DualStep}. */
final class InteriorPoint {
  private static final int MAX_ITERATIONS = 150;

  /** A shorter step makes no progress, and ends the iteration. */
  private static final double MIN_LENGTH = 1e-12;

  /** A falling multiplier is set to 0 once its gradient term is below this share of its slack. */
  private static final double NEGLIGIBLE = 1e-6;

  private final DualStep problem;
  private final double[] target;
  private final double[] diagonal;
  private final int size;
  private final int bounded;
  private final double[] lambda;
  private final double[] slack;

  /** By multiplier: its relative fall in the last step, less that of its slack. */
  private double[] shrinkage;

  /** The multiplier of the simplex's sum. */
  private double price;

  /** The share of the starting point's infeasibility that remains. */
  private double infeasibility = 1;

  private int iterations;

  private record Direction(double[] lambda, double[] slack, double price) {}

  /** Minimises |lambda - centre|_B^2 / 2 - target.lambda. */
  InteriorPoint(DualStep problem, double[] target) {
    this.problem = problem;
    this.target = target;
    size = target.length;
    diagonal = problem.hessian().diagonal();
    bounded = (int) IntStream.range(0, size).filter(this::isBounded).count();
    double scale = Double.MIN_NORMAL;
    for (int j = 0; j < size; j++) {
      double root = Math.sqrt(diagonal[j]);
      scale =
          Math.max(
              scale,
              Math.max(
                  (isBounded(j) ? target[j] : Math.abs(target[j])) / root,
                  Math.abs(problem.centre()[j]) * root));
    }
    lambda = problem.centre().clone();
    slack = new double[size];
    shrinkage = new double[size];
    for (int j = 0; j < size; j++) {
      if (isBounded(j)) {
        double root = Math.sqrt(diagonal[j]);
        slack[j] = Math.max(scale * root, -target[j]);
        lambda[j] += scale * (scale / slack[j]);
      }
    }
  }

  private boolean isBounded(int j) {
    return !problem.free()[j];
  }

  /** Iterates until the duality gap is this share of the gain, or no step helps. */
  void advance(double accuracy, BooleanSupplier finished) {
    for (; iterations < MAX_ITERATIONS && !finished.getAsBoolean(); iterations++) {
      double[] change = Doubles.minus(lambda, problem.centre());
      double[] pull = problem.hessian().times(change);
      double gap = Doubles.dot(lambda, slack);
      if (infeasibility <= accuracy
          && gap <= accuracy * Doubles.dot(change, pull) + Double.MIN_NORMAL) {
        return;
      }
      double[] residual =
          Doubles.of(
              size, j -> target[j] - pull[j] + slack[j] - (j < problem.simplex() ? price : 0));
      DualSystem system =
          new DualSystem(
              problem.hessian(),
              Doubles.of(size, j -> isBounded(j) ? slack[j] / lambda[j] : 0),
              problem.simplex());
      double[] products = Mehrotra.predictor(lambda, slack);
      Direction affine = direction(system, residual, products);
      double predictorLength = stepLength(1, affine);
      double after =
          Doubles.dot(
              Doubles.plus(lambda, predictorLength, affine.lambda()),
              Doubles.plus(slack, predictorLength, affine.slack()));
      double aim = bounded == 0 ? 0 : Mehrotra.centring(after, gap) * gap / bounded;
      double weight = predictorLength < Mehrotra.SHORT_PREDICTOR ? predictorLength : 1;
      Direction step =
          direction(
              system,
              residual,
              Mehrotra.corrector(products, aim, weight, affine.lambda(), affine.slack()));
      double length = stepLength(Mehrotra.TO_BOUNDARY, step);
      if (!(length > MIN_LENGTH)
          || !Doubles.finite(step.lambda())
          || !Doubles.finite(step.slack())) {
        return;
      }
      shrinkage =
          Doubles.of(
              size,
              j -> isBounded(j) ? step.slack()[j] / slack[j] - step.lambda()[j] / lambda[j] : 0);
      Doubles.add(lambda, length, step.lambda());
      Doubles.add(slack, length, step.slack());
      price += length * step.price();
      infeasibility *= 1 - length;
    }
  }

  private Direction direction(DualSystem system, double[] residual, double[] products) {
    double missingSum = 1 - Arrays.stream(lambda, 0, problem.simplex()).sum();
    DualSystem.Step step =
        system.solve(
            Doubles.of(size, j -> residual[j] + (isBounded(j) ? products[j] / lambda[j] : 0)),
            missingSum);
    return new Direction(
        step.change(),
        Doubles.of(
            size, j -> isBounded(j) ? (products[j] - slack[j] * step.change()[j]) / lambda[j] : 0),
        step.price());
  }

  private double stepLength(double share, Direction step) {
    return Math.min(
        Mehrotra.stepLength(share, lambda, step.lambda(), problem.free()),
        Mehrotra.stepLength(share, slack, step.slack(), problem.free()));
  }

  /**
   * The multipliers that were falling faster than their slacks: a test for zero that does not
   * depend on scaling.
   */
  boolean[] zeros() {
    boolean[] zero = new boolean[size];
    for (int j = 0; j < size; j++) {
      zero[j] = shrinkage[j] > 0;
    }
    return zero;
  }

  double[] multipliers() {
    return Doubles.of(
        size,
        j -> shrinkage[j] > 0 && lambda[j] * diagonal[j] < NEGLIGIBLE * slack[j] ? 0 : lambda[j]);
  }
}
