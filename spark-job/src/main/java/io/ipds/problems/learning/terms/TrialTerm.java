package io.ipds.problems.learning.terms;

import java.util.function.UnaryOperator;

/** A term as a trial fit has it: what its coefficients multiply in each row of the sample. */
interface TrialTerm {
  int size();

  /** score += the term under these coefficients, on the rows from {@code from} up to {@code to}. */
  void addScores(double[] coefficients, int from, int to, double[] score);

  /** For each coefficient, the sum of what it multiplies times the rows' weights. */
  double[] gather(double[] weight);

  /**
   * Its own block of the Hessian, under the rows' curvatures and the given ones of its
   * coefficients' penalty.
   */
  Diagonal block(double[] curvature, double[] penalty);

  /** The prior of coefficient k. */
  Prior prior(int k);

  /**
   * A term's block on the Hessian's diagonal.
   *
   * @param freedom for each coefficient, how far the rows decide it and not the penalty: from 0 to
   *     1
   */
  record Diagonal(UnaryOperator<double[]> inverse, double[] freedom) {}

  /** How large some coefficients are expected to be. The trials change it. */
  final class Prior {
    /** In the units of the score. */
    double deviation;

    /** How many of them the rows decide, in effect. */
    double freedom;

    Prior(double deviation) {
      this.deviation = deviation;
    }
  }
}
