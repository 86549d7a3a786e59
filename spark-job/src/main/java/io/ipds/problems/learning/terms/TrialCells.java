package io.ipds.problems.learning.terms;

import io.ipds.linalg.Doubles;
import java.util.Arrays;

/** A coded term in a trial fit. A row with the code {@code size} has no coefficient. */
record TrialCells(int[] codes, int size, Prior prior) implements TrialTerm {
  @Override
  public void addScores(double[] coefficients, int from, int to, double[] score) {
    double[] byCode = Arrays.copyOf(coefficients, size + 1);
    for (int i = from; i < to; i++) {
      score[i] += byCode[codes[i]];
    }
  }

  @Override
  public double[] gather(double[] weight) {
    double[] sums = new double[size + 1];
    for (int i = 0; i < codes.length; i++) {
      sums[codes[i]] += weight[i];
    }
    return Arrays.copyOf(sums, size);
  }

  @Override
  public Diagonal block(double[] curvature, double[] penalty) {
    double[] ofRows = gather(curvature);
    return new Diagonal(
        v -> Doubles.of(size, k -> v[k] / (ofRows[k] + penalty[k])),
        Doubles.of(size, k -> ofRows[k] / (ofRows[k] + penalty[k])));
  }

  @Override
  public Prior prior(int k) {
    return prior;
  }
}
