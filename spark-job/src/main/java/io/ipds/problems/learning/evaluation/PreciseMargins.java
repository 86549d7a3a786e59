package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.PreciseScores;
import io.ipds.problems.learning.rows.WrittenScores;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** Each row's margin among the classes, from each class's {@link PreciseScores}. */
final class PreciseMargins extends WrittenScores {
  private final List<String> classes;
  private final PreciseScores[] byClass;

  /** Each row's class in the current block; -1 if the model lacks it. */
  int[] own = new int[0];

  /** With the model's features and classes, and any coefficients. */
  PreciseMargins(ModelPass.Model model, double[] coefficients) {
    classes = model.classes();
    int size = model.features().size();
    byClass =
        IntStream.range(0, classes.size())
            .mapToObj(
                k ->
                    new PreciseScores(
                        model.features(),
                        Arrays.copyOfRange(coefficients, k * size, (k + 1) * size),
                        model.fill()))
            .toArray(PreciseScores[]::new);
  }

  @Override
  public void score(Block block) {
    own = block.classNumbers(classes);
    Arrays.stream(byClass).forEach(scores -> scores.score(block));
    error =
        2 * Arrays.stream(byClass).mapToDouble(scores -> scores.error).max().orElseThrow()
            + Rounded.afterOperations(byClass.length + 64.0);
    double[] above = new double[byClass.length];
    for (int i = 0; i < block.rows; i++) {
      aboveOwn(i, above);
      above[Math.max(0, own[i])] = Double.NEGATIVE_INFINITY;
      double top = Double.NEGATIVE_INFINITY;
      for (double score : above) {
        top = Math.max(top, score);
      }
      double sum = 0;
      for (double score : above) {
        sum += Math.exp(score - top);
      }
      high[i] = -top - Math.log(sum);
    }
  }

  /**
   * Writes each class's score for row i, less that of the row's own class, or else of the first.
   */
  void aboveOwn(int i, double[] out) {
    PreciseScores base = byClass[Math.max(0, own[i])];
    for (int k = 0; k < out.length; k++) {
      out[k] = (byClass[k].high[i] - base.high[i]) + (byClass[k].low[i] - base.low[i]);
    }
  }

  @Override
  public boolean hasLoss(int i) {
    return own[i] >= 0;
  }
}
