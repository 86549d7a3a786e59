package io.ipds.problems.learning.terms;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.loss.LossType;
import io.ipds.problems.learning.rows.DataStatistics;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * The smooth loss of one score that stands for the job's in the trials.
 *
 * @param labels those of each trial fit: under softmax, each of the heaviest classes against the
 *     rest
 * @param penaltyFactor how many times stronger the job's own loss needs its penalty
 */
record TrialLoss(Loss loss, List<double[]> labels, double penaltyFactor) {
  private static final int MAX_CLASSES = 4;

  /**
   * A quantile is tried as a median, with the kink rounded over this share of the labels' mean
   * distance from their mean.
   */
  private static final double ROUNDING_OF_A_KINK = 0.1;

  /** A hinge's margin of 1 is about a logistic score of 2. */
  private static final double PENALTY_OF_A_HINGE = 2;

  static TrialLoss of(Loss loss, TrialSample sample, DataStatistics statistics) {
    Loss logistic = LossType.named("logistic").with(Map.of());
    if (loss.hasClassScores()) {
      List<String> classes = statistics.allClasses();
      double[] shares = statistics.classShares();
      int[] own = sample.codes(block -> block.classNumbers(classes));
      return new TrialLoss(
          logistic,
          IntStream.range(0, classes.size())
              .boxed()
              .sorted(Comparator.comparingDouble(k -> -shares[k]))
              .limit(MAX_CLASSES)
              .map(k -> Doubles.of(own.length, i -> own[i] == k ? 1 : -1))
              .toList(),
          1);
    }
    double[] labels = sample.column(block -> i -> block.label[i]);
    if (!(loss instanceof KinkedLoss)) {
      return new TrialLoss(loss, List.of(labels), 1);
    }
    if (loss.classifies()) {
      return new TrialLoss(logistic, List.of(labels), PENALTY_OF_A_HINGE);
    }
    double distance =
        Arrays.stream(labels)
            .map(label -> Math.abs(label - statistics.label().mean()))
            .average()
            .orElse(0);
    double delta = distance > 0 ? ROUNDING_OF_A_KINK * distance : 1;
    return new TrialLoss(
        LossType.named("huber").with(Map.of("huber-delta", delta)),
        List.of(labels),
        1 / (2 * delta));
  }
}
