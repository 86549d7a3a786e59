package io.ipds.proofs;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.loss.LossType;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LossAccuracyTest {
  /** The proofs rest on the errors that each loss states. */
  @ParameterizedTest
  @ValueSource(strings = {"logistic", "poisson"})
  void valuesAndSlopesAreAsAccurateAsTheLossSays(String name) {
    Loss loss = LossType.named(name).with(Map.of());
    Random random = new Random(1);
    for (int trial = 0; trial < 1500; trial++) {
      double y =
          loss.classifies() ? 1 - 2 * (trial % 2) : Math.floor(Math.exp(25 * random.nextDouble()));
      double s =
          (loss.classifies() ? 0 : Math.log(y))
              + random.nextGaussian() * Math.pow(10, 2 - 5 * Math.pow(random.nextDouble(), 3));
      double[][] found = new double[3][1];
      loss.evaluate(1, new double[] {s}, new double[] {y}, found[0], found[1], found[2]);
      Big power = Big.of(loss.classifies() ? -y * s : s).exp();
      Big value =
          loss.classifies()
              ? Big.ONE.plus(power).log()
              : power.minus(Big.of(s).plus(Big.ONE).minus(Big.of(y).log()).times(y));
      Big slope =
          loss.classifies() ? power.over(Big.ONE.plus(power)).times(-y) : power.minus(Big.of(y));
      double moved = Rounded.afterOperations(8) * (1 + Math.abs(s));
      assertEquals(
          0,
          value.minus(Big.of(found[0][0])).toDouble(),
          loss.relativeError() * found[0][0]
              + loss.absoluteError()
              + moved * Math.abs(found[1][0]));
      assertEquals(
          0,
          slope.minus(Big.of(found[1][0])).toDouble(),
          loss.relativeError() * Math.abs(found[1][0])
              + loss.absoluteError()
              + moved * found[2][0]);
    }
  }
}
