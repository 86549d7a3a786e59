package io.ipds.problems.custom;

import static org.junit.jupiter.api.Assertions.assertTrue;

import org.junit.jupiter.api.Test;

class TangentSumTest {
  @Test
  void whatCancelsBetweenComponentsCountsAsRounding() {
    TangentSum sum = new TangentSum(1000);
    for (double entry : new double[] {1e16, 1, -1e16}) {
      sum.gradient[0] += entry;
      sum.add(0);
    }
    RoundedTangent tangent = TangentSum.tangent(new double[1000], sum.finish(), 3, 1);
    assertTrue(Math.abs(tangent.gradient()[0] - 1) <= tangent.gradientError());
  }
}
