package io.ipds.solver.outer;

import io.ipds.problems.learning.features.Pair;
import java.util.OptionalDouble;

/** A saddle that the adaptive schedule can run too. */
public interface AdaptiveSaddle<X, Y> extends Saddle<X, Y> {
  /**
   * Estimates at one primal response. The schedule chooses its steps by them, and they prove
   * nothing.
   *
   * @param low of the dual value, from below
   * @param high of the dual value, from above
   * @param residual how far the pair is from a saddle point, in units of the objective
   */
  record Probe(double low, double high, double residual) {}

  /** Centres omega on these multipliers, and fits its norm to the curvature at their response. */
  void recentre(Pair<X, Y> centre);

  /** Estimates how good a response is, given the dual function's curvature in the present norm. */
  Probe probe(Pair<X, Y> response, double curvature);

  /**
   * The dual function's curvature between two responses, in the present norm; empty if they are too
   * close to measure it.
   */
  OptionalDouble secant(Pair<X, Y> from, Pair<X, Y> to);

  /** Whether omega's norm is a model of the dual Hessian, so that the curvature is about 1. */
  default boolean modelsCurvature() {
    return false;
  }
}
