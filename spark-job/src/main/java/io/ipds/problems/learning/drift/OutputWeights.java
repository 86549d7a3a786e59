package io.ipds.problems.learning.drift;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.model.Predictor;
import io.ipds.problems.learning.model.TrainingProfile;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.PreciseScores;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * One round over rows that have a model's terms. It gives the weight in each bin of {@link
 * TrainingProfile#output}.
 */
record OutputWeights(Shared<ModelPass.Model> model, double[] cuts, int bins)
    implements Task<Block, double[]> {
  @Override
  public double[] run(Iterator<Block> blocks) {
    ModelPass.Model written = model.get();
    int size = written.features().size();
    List<PreciseScores> byClass =
        IntStream.range(0, written.coefficients().length / size)
            .mapToObj(
                k ->
                    new PreciseScores(
                        written.features(),
                        Arrays.copyOfRange(written.coefficients(), k * size, (k + 1) * size),
                        written.fill()))
            .toList();
    double[] weights = new double[bins];
    double[] ofRow = new double[byClass.size()];
    while (blocks.hasNext()) {
      Block block = blocks.next();
      List<double[]> scores = byClass.stream().map(own -> own.rounded(block)).toList();
      for (int i = 0; i < block.rows; i++) {
        for (int k = 0; k < ofRow.length; k++) {
          ofRow[k] = scores.get(k)[i];
        }
        weights[bin(written.loss(), ofRow)] += block.weights()[i];
      }
    }
    return weights;
  }

  private int bin(Loss loss, double[] scores) {
    return loss.hasClassScores()
        ? Predictor.highest(scores)
        : Axis.OfNumbers.bin(
            cuts, (float) (loss.classifies() ? scores[0] : loss.predict(scores[0])));
  }

  @Override
  public double[] merge(double[] earlier, double[] later) {
    return Doubles.plus(earlier, 1, later);
  }
}
