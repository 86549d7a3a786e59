package io.ipds.problems.learning.evaluation;

import io.ipds.problems.learning.rows.Block;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/**
 * The {@link TangentRows} of a loss with a score for each class. A row is visited once for each
 * other class, with the difference of the two classes' features, and that class's probability as
 * its slope. A class that has no part is left out of the row's loss, which only lowers it.
 */
final class ClassTangents {
  private final TangentRows rows;
  private final Consumer<TangentRows.Visited> visitor;
  private final TangentRows.Visited row;
  private final PreciseMargins now;
  private final PreciseMargins before;
  private final List<PreciseMargins> changes;

  /**
   * By class: its score above that of the row's own class, and the same under other coefficients.
   */
  private final double[] above;

  private final double[] other;

  ClassTangents(TangentRows rows, Consumer<TangentRows.Visited> visitor) {
    this.rows = rows;
    this.visitor = visitor;
    row = new TangentRows.Visited(rows.used().length);
    now = new PreciseMargins(rows.model(), rows.model().coefficients());
    before = new PreciseMargins(rows.model(), rows.earlier());
    changes = rows.shares().stream().map(share -> new PreciseMargins(rows.model(), share)).toList();
    above = new double[rows.model().classes().size()];
    other = new double[above.length];
  }

  void visit(Block block) {
    now.score(block);
    before.score(block);
    changes.forEach(change -> change.score(block));
    int[][] levels = rows.levelPositions(block);
    int[][] groups = rows.model().groups().ofSegments(block.segments);
    for (int s = 0, from = 0; s < groups.length; from = block.segments.end[s++]) {
      double factor = Arrays.stream(groups[s]).mapToDouble(g -> rows.lossFactors()[g]).sum();
      for (int i = from; i < block.segments.end[s] && factor > 0; i++) {
        leaveOutClasses(i);
        visit(block, levels, i, factor * block.weights()[i]);
      }
    }
  }

  private static double logSumExp(double[] scores) {
    double top = Arrays.stream(scores).max().orElseThrow();
    return top + Math.log(Arrays.stream(scores).map(score -> Math.exp(score - top)).sum());
  }

  /** Fills {@link #above}, with minus infinity for each class that has no part. */
  private void leaveOutClasses(int i) {
    now.aboveOwn(i, above);
    before.aboveOwn(i, other);
    double total = logSumExp(above);
    double earlierTotal = logSumExp(other);
    for (int k = 0; k < above.length; k++) {
      boolean takesPart = above[k] - total > Math.max(-40, other[k] - earlierTotal - Math.log(2));
      above[k] = takesPart ? above[k] : Double.NEGATIVE_INFINITY;
    }
    for (PreciseMargins change : changes) {
      change.aboveOwn(i, other);
      Arrays.setAll(above, k -> Math.abs(other[k]) < 0.5 ? above[k] : Double.NEGATIVE_INFINITY);
    }
    above[now.own[i]] = 0;
  }

  private void visit(Block block, int[][] levels, int i, double share) {
    int size = rows.model().features().size();
    double loss = logSumExp(above);
    // The first visit carries the row's loss.
    row.loss = share * loss;
    row.lossError = share * now.error * (2 + loss);
    for (int k = 0; k < above.length; k++) {
      row.slope = k == now.own[i] ? 0 : share * Math.exp(above[k] - loss);
      if (row.slope > 0) {
        row.negative = row.slope * Math.max(0, -above[k]);
        row.count = 0;
        rows.addFeatures(block, levels, i, row, k * size, 1);
        rows.addFeatures(block, levels, i, row, now.own[i] * size, -1);
        visitor.accept(row);
        row.loss = 0;
        row.lossError = 0;
      }
    }
  }
}
