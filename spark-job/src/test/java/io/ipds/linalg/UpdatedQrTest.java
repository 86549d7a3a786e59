package io.ipds.linalg;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class UpdatedQrTest {
  @Test
  void afterAnyChangesItStillFactorsItsColumns() {
    Random random = new Random(4);
    UpdatedQr factor = new UpdatedQr();
    List<double[]> columns = new ArrayList<>();
    for (int change = 0; change < 500; change++) {
      if (!columns.isEmpty() && random.nextInt(5) < 2) {
        int gone = random.nextInt(columns.size());
        columns.remove(gone);
        factor.remove(gone);
      } else {
        double[] column = Doubles.of(7, i -> random.nextGaussian());
        assertEquals(columns.size() < 7, factor.append(column));
        if (columns.size() < 7) {
          columns.add(column);
        }
      }
      double[] x = Doubles.of(columns.size(), k -> random.nextGaussian());
      double[] image = new double[7];
      for (int k = 0; k < x.length; k++) {
        Doubles.add(image, x[k], columns.get(k));
      }
      assertArrayEquals(x, factor.solve(factor.project(image)), 1e-9);
      double[] rebuilt = new double[7];
      factor.addCombination(
          rebuilt,
          factor.solveTransposed(Doubles.of(x.length, k -> Doubles.dot(columns.get(k), image))));
      assertArrayEquals(image, rebuilt, 1e-9);
    }
  }
}
