package io.ipds.problems.learning.pass;

import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.loss.LogLinkLoss;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockMatrix;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.RowBuffers;
import java.util.Arrays;
import java.util.List;

/** One task's part of an {@link InformationPass}. */
final class InformationReader {
  private static final HessianSample.Chances EVERY_ROW = new HessianSample.Chances(1, 1);

  private final Pass pass;
  private final boolean isRobust;
  private final boolean weightsAreCounts;
  private final Scorer scorer;
  private final InformationSums sums;

  /** One for each of the sums' matrices. */
  private final List<HessianDrawer> drawers;

  /** The rows as they would be if each label were its predicted mean. */
  private final RowBuffers atMean = new RowBuffers();

  /** Each row's weight in the gradient, the information and the meat. */
  private final double[] inGradient = new double[Block.MAX_ROWS];

  private final double[] inInformation = new double[Block.MAX_ROWS];
  private final double[] inMeat = new double[Block.MAX_ROWS];

  InformationReader(Pass pass, boolean isRobust, boolean weightsAreCounts) {
    this.pass = pass;
    this.isRobust = isRobust;
    this.weightsAreCounts = weightsAreCounts;
    FeatureScaling scaling = pass.layout().get().scaling();
    scorer = new SingleScorer(pass);
    sums = new InformationSums(scaling, isRobust);
    drawers =
        Arrays.stream(sums.matrices)
            .map(matrix -> new HessianDrawer(matrix, scaling, EVERY_ROW, scorer))
            .toList();
  }

  void read(Block block) {
    BlockMatrix matrix = block.matrix(pass.layout().get());
    scorer.read(matrix, 0, block.rows);
    double[] expected = expectedCurvatures(block.rows);
    for (int s = 0, i = 0; s < matrix.groups.length; s++) {
      boolean isOfObjective = matrix.groups[s].length > 0 && matrix.groups[s][0] == 0;
      for (; i < block.segments.end[s]; i++) {
        inGradient[i] = 0;
        inInformation[i] = 0;
        inMeat[i] = 0;
        if (isOfObjective && !block.isSecondHalf(i)) {
          weigh(block, i, expected[i]);
        }
      }
    }
    scorer.gather(matrix, inGradient, 0, block.rows, new double[][] {sums.gradient}, 1);
    drawers.get(0).draw(matrix, inInformation, 0, block.rows);
    if (isRobust) {
      drawers.get(1).draw(matrix, inMeat, 0, block.rows);
    }
    for (int at = 0; at < matrix.entryCoordinate.length; at++) {
      int j = matrix.entryCoordinate[at];
      sums.largestSparse[j] = Math.max(sums.largestSparse[j], Math.abs(block.sparse.value[at]));
    }
  }

  /** A curvature is linear in the label, so its expectation is its value at the label's mean. */
  private double[] expectedCurvatures(int count) {
    RowBuffers rows = scorer.rows();
    if (!(pass.loss() instanceof LogLinkLoss loss)) {
      return rows.curvature;
    }
    for (int i = 0; i < count; i++) {
      atMean.label[i] = loss.predict(rows.score[i]);
    }
    loss.evaluate(count, rows.score, atMean.label, atMean.loss, atMean.slope, atMean.curvature);
    return atMean.curvature;
  }

  /** Takes a whole input row: the positive half of a proportion stands for both halves. */
  private void weigh(Block block, int i, double expected) {
    double own = block.weights()[i];
    double other = block.weightOfOtherHalf(i);
    double weight = own + other;
    double slope = scorer.rows().slope[i];
    // Under the logistic loss, a failure's slope is 1 more than a success's.
    double otherSlope = slope + 1;
    inGradient[i] = own * slope + other * otherSlope;
    inInformation[i] = weight * (isRobust ? scorer.rows().curvature[i] : expected);
    inMeat[i] =
        weightsAreCounts
            ? own * slope * slope + other * otherSlope * otherSlope
            : inGradient[i] * inGradient[i];
    if (expected > 0) {
      sums.pearson += inMeat[i] / expected / (weightsAreCounts ? 1 : weight);
    }
  }

  InformationSums finish(GroupTotals[] totals) {
    drawers.forEach(HessianDrawer::finish);
    sums.totals = totals;
    return sums;
  }
}
