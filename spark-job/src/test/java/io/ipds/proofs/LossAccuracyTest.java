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
  private static Big exact(String name, Big s, double y) {
    return switch (name) {
      case "logistic" -> Big.ONE.plus(s.times(-y).exp()).log();
      case "poisson" -> s.exp().minus(s.plus(Big.ONE).minus(Big.of(y).log()).times(y));
      case "gamma" -> s.times(-1).exp().times(y).plus(s).minus(Big.ONE).minus(Big.of(y).log());
      default ->
          s.times(0.5)
              .exp()
              .plus(s.times(-0.5).exp().times(y))
              .times(2)
              .minus(Big.of(y).sqrt().times(4));
    };
  }

  /** The proofs rest on the errors that each loss states. */
  @ParameterizedTest
  @ValueSource(strings = {"logistic", "poisson", "gamma", "tweedie"})
  void valuesAndSlopesAreAsAccurateAsTheLossSays(String name) {
    Loss loss = LossType.named(name).with(Map.of());
    Random random = new Random(1);
    for (int trial = 0; trial < 800; trial++) {
      double y =
          loss.classifies() ? 1 - 2 * (trial % 2) : Math.floor(Math.exp(25 * random.nextDouble()));
      double s =
          (loss.classifies() ? 0 : Math.log(y))
              + random.nextGaussian() * Math.pow(10, 2 - 5 * Math.pow(random.nextDouble(), 3));
      double[][] found = new double[3][1];
      loss.evaluate(1, new double[] {s}, new double[] {y}, found[0], found[1], found[2]);
      Big value = exact(name, Big.of(s), y);
      Big slope =
          exact(name, Big.of(s).plus(Big.of(0x1p-70)), y)
              .minus(exact(name, Big.of(s).minus(Big.of(0x1p-70)), y))
              .times(0x1p69);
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
              + moved * found[2][0]
              + 1e-20);
    }
  }

  @ParameterizedTest
  @ValueSource(doubles = {1e-12, 0.01, 1, 300, 1e12})
  void theNegativeBinomialIsAsAccurateAsItSays(double theta) {
    Loss loss = LossType.named("negative-binomial").with(Map.of("theta", theta));
    Random random = new Random(2);
    for (int trial = 0; trial < 200; trial++) {
      double y = trial % 5 == 0 ? 0 : Math.exp(50 * random.nextDouble() - 25);
      // From the label's own logarithm to where exp overflows.
      double s =
          Math.max(
              -60,
              (y > 0 ? Math.log(y) : 0)
                  + random.nextGaussian()
                      * Math.pow(10, 3.3 - 9 * Math.pow(random.nextDouble(), 2)));
      double[][] found = new double[3][1];
      loss.evaluate(1, new double[] {s}, new double[] {y}, found[0], found[1], found[2]);
      Big mean = Big.of(s).exp();
      Big sum = mean.plus(Big.of(theta));
      double slope = mean.minus(Big.of(y)).times(theta).over(sum).toDouble();
      double curvature = mean.times(theta).times(y + theta).over(sum.squared()).toDouble();
      double moved = Rounded.afterOperations(8) * (1 + Math.abs(s));
      String at = "score " + s + ", label " + y;
      assertEquals(
          ExactLearning.negativeBinomial(Big.of(s), y, theta).toDouble(),
          found[0][0],
          loss.relativeError() * found[0][0] + moved * Math.abs(slope),
          at);
      assertEquals(
          slope, found[1][0], loss.relativeError() * Math.abs(slope) + moved * curvature, at);
      assertEquals(curvature, found[2][0], 1e-12 * curvature + 1e-280, at);
    }
  }
}
