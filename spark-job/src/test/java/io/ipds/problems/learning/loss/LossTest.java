package io.ipds.problems.learning.loss;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.testing.People;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LossTest {
  private static double[] at(Loss loss, double score, double label) {
    double[][] out = new double[3][1];
    loss.evaluate(1, new double[] {score}, new double[] {label}, out[0], out[1], out[2]);
    return new double[] {out[0][0], out[1][0], out[2][0]};
  }

  @Test
  void valuesMatchTheContractAndSlopesMatchFiniteDifferences() {
    Random random = new Random(4);
    for (Loss loss :
        LossType.ALL.stream()
            .map(type -> type.with(Map.of("power", 1.5, "quantile", 0.8)))
            .filter(loss -> !loss.hasClassScores())
            .toList()) {
      for (People.Person person : People.draw(200, 1).rows()) {
        double score = 2 * random.nextGaussian();
        double label = loss.classifies() ? person.hired() ? 1 : -1 : person.visits();
        if (!loss.labels().accepts(label)) {
          continue;
        }
        double[] found = at(loss, score, label);
        assertEquals(
            People.loss(loss.name(), score, person), found[0], 1e-12 * (1 + found[0]), loss.name());
        assertEquals(
            (at(loss, score + 1e-6, label)[0] - at(loss, score - 1e-6, label)[0]) / 2e-6,
            found[1],
            1e-6 * (1 + found[0]),
            loss.name());
        assertTrue(
            found[2] >= 0
                && found[2] <= loss.maxCurvature()
                && Math.abs(found[1]) <= loss.maxSlope());
      }
    }
  }

  @Test
  void theLogisticPolynomialsMatchTheLibraryOverTheWholeRange() {
    for (int step = -6000; step <= 6000; step++) {
      double margin = Math.abs(step) == 6000 ? step * 1e6 : step / 100.0;
      double[] found = at(new Logistic(), -margin, -1);
      double value = Math.max(0, -margin) + Math.log1p(Math.exp(-Math.abs(margin)));
      assertEquals(value, found[0], 3e-14 * value + 5e-18);
      assertEquals(1 / (1 + Math.exp(margin)), found[1], 3e-14 * found[1] + 5e-18);
    }
  }
}
