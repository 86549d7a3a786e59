package io.ipds.linalg;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.math.BigDecimal;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ExactSumTest {
  @Test
  void sumsOfAnySizesHaveNoRounding() {
    Random random = new Random(1);
    ExactSum total = new ExactSum();
    BigDecimal expected = BigDecimal.ZERO;
    for (int part = 0; part < 20; part++) {
      ExactSum sum = new ExactSum();
      for (int i = 0; i < 50; i++) {
        double term =
            i == 7
                ? Double.MAX_VALUE
                : Math.scalb(random.nextDouble(), random.nextInt(20 * part + 1) - 10 * part);
        sum.add(term);
        expected = expected.add(new BigDecimal(term));
      }
      total.add(sum);
    }
    assertEquals(0, expected.compareTo(total.value()));
  }
}
