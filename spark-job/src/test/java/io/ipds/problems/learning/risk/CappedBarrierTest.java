package io.ipds.problems.learning.risk;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CappedBarrierTest {
  @ParameterizedTest
  @ValueSource(doubles = {-30, -0.4, 0, 0.01, 7})
  void theWeightMaximisesTheBarrierProblemAndItsDerivativesAgree(double excess) {
    CappedBarrier risk = new CappedBarrier(20, 0.3);
    double q = risk.weight(excess);
    double h = 1e-5;
    assertEquals(0, excess + 20 * 0.3 * (1 / q - 1 / (20 - q)), 1e-10);
    assertEquals(q, (risk.conjugate(excess + h) - risk.conjugate(excess - h)) / (2 * h), 1e-7);
    assertEquals(
        (risk.weight(excess + h) - risk.weight(excess - h)) / (2 * h),
        risk.stiffness(excess, q),
        1e-7);
  }
}
