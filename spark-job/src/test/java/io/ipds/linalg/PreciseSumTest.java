package io.ipds.linalg;

import static org.junit.jupiter.api.Assertions.assertTrue;

import java.math.BigDecimal;
import java.util.Random;
import org.junit.jupiter.api.Test;

class PreciseSumTest {
  @Test
  void itsErrorCoversTheExactSumAndIsFarBelowPlainRounding() {
    Random random = new Random(1);
    for (int trial = 0; trial < 200; trial++) {
      PreciseSum sum = new PreciseSum();
      BigDecimal exact = BigDecimal.ZERO;
      for (int k = 0; k < 50; k++) {
        double a = 1e6 * random.nextGaussian();
        double b = 1e6 * random.nextGaussian();
        double c = random.nextGaussian();
        double rounded = a * b * c;
        sum.addProduct(a, b, c).add(-rounded);
        exact =
            exact
                .add(new BigDecimal(a).multiply(new BigDecimal(b)).multiply(new BigDecimal(c)))
                .subtract(new BigDecimal(rounded));
      }
      assertTrue(
          exact.subtract(new BigDecimal(sum.value())).abs().doubleValue() <= sum.result().error());
      assertTrue(sum.result().error() < 1e-16);
    }
  }
}
