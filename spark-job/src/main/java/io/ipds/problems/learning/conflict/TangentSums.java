package io.ipds.problems.learning.conflict;

import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Gram;
import io.ipds.linalg.PreciseSum;
import io.ipds.problems.learning.evaluation.TangentRows;
import io.ipds.problems.learning.rows.Block;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The first read of a proof: sums over the {@link TangentRows}, and a few rows that show how their
 * features depend on one another.
 */
final class TangentSums implements Serializable {
  private static final long serialVersionUID = 1;

  /**
   * The lower triangle of the sum of |slope| zz', where z is a row's features less their centres.
   */
  final double[][] gram;

  /**
   * At each position, the largest z times the sign of the slope, and the largest of minus that.
   * Both are at least 0.
   */
  final double[] largest;

  final double[] largestAgainst;

  /** The sum of slope times the raw features. */
  final PreciseSum[] gradient;

  /**
   * By slot: the weighted sum of the raw features. That of the intercept is the weight. After the
   * last feature comes the offset.
   */
  final PreciseSum[][] groupSums;

  /**
   * The features that are not 0, by position, of the first rows and of the first few that have
   * each.
   */
  final List<Map<Integer, Double>> witnesses = new ArrayList<>();

  double loss;
  double lossError;
  double negative;

  /** The sum of loss^2 / |slope|. */
  double lossPerSlope;

  private final int[] witnessed;

  private TangentSums(int size, int slots) {
    gram = Gram.triangle(size);
    largest = new double[size];
    largestAgainst = new double[size];
    gradient = PreciseSum.zeros(size);
    groupSums = new PreciseSum[slots][];
    Arrays.setAll(groupSums, slot -> PreciseSum.zeros(size + 1));
    witnessed = new int[size];
  }

  /** {@code centres} must be 0 but for numeric columns. */
  record Read(Shared<TangentRows> rows, double[] centres) implements Task<Block, TangentSums> {
    @Override
    public TangentSums run(Iterator<Block> blocks) {
      TangentSums sums = new TangentSums(centres.length, rows.get().slotCount());
      double[] centred = new double[centres.length];
      rows.get().visit(blocks, row -> sums.add(row, centres, centred));
      return sums;
    }

    @Override
    public TangentSums merge(TangentSums earlier, TangentSums later) {
      return earlier.merge(later);
    }

    @Override
    public long returned() {
      return (long) centres.length * (centres.length + 4L * rows.get().slotCount());
    }
  }

  private void add(TangentRows.Visited row, double[] centres, double[] centred) {
    for (int slot : row.slots) {
      groupSums[slot][largest.length].addProduct(row.weight, row.offset);
      // A model without an intercept has no feature at position 0.
      groupSums[slot][0].addProduct(row.weight, 1);
      for (int a = 0; a < row.count; a++) {
        if (row.positions[a] > 0) {
          groupSums[slot][row.positions[a]].addProduct(row.weight, row.values[a]);
        }
      }
    }
    if (row.slope == 0) {
      return;
    }
    loss += row.loss;
    lossError += row.lossError;
    negative += row.negative;
    lossPerSlope += row.loss / Math.abs(row.slope) * row.loss;
    boolean isWitness = witnesses.size() < largest.length + 20;
    for (int a = 0; a < row.count; a++) {
      int j = row.positions[a];
      isWitness |= row.values[a] != 0 && witnessed[j] < 3;
      gradient[j].addProduct(row.slope, row.values[a]);
      centred[a] = row.values[a] - centres[j];
      double signed = Math.signum(row.slope) * centred[a];
      largest[j] = Math.max(largest[j], signed);
      largestAgainst[j] = Math.max(largestAgainst[j], -signed);
      double weighted = Math.abs(row.slope) * centred[a];
      for (int b = 0; b <= a; b++) {
        gram[Math.max(j, row.positions[b])][Math.min(j, row.positions[b])] += weighted * centred[b];
      }
    }
    if (isWitness) {
      addWitness(
          IntStream.range(0, row.count)
              .filter(a -> row.values[a] != 0)
              .boxed()
              .collect(Collectors.toMap(a -> row.positions[a], a -> row.values[a])));
    }
  }

  private void addWitness(Map<Integer, Double> row) {
    witnesses.add(row);
    row.keySet().forEach(j -> witnessed[j]++);
  }

  private TangentSums merge(TangentSums later) {
    for (int j = 0; j < largest.length; j++) {
      Doubles.add(gram[j], 1, later.gram[j]);
      largest[j] = Math.max(largest[j], later.largest[j]);
      largestAgainst[j] = Math.max(largestAgainst[j], later.largestAgainst[j]);
      gradient[j].add(1, later.gradient[j]);
    }
    for (int slot = 0; slot < groupSums.length; slot++) {
      for (int j = 0; j < groupSums[slot].length; j++) {
        groupSums[slot][j].add(1, later.groupSums[slot][j]);
      }
    }
    for (Map<Integer, Double> row : later.witnesses) {
      if (witnesses.size() < largest.length + 20
          || row.keySet().stream().anyMatch(j -> witnessed[j] < 3)) {
        addWitness(row);
      }
    }
    loss += later.loss;
    lossError += later.lossError;
    negative += later.negative;
    lossPerSlope += later.lossPerSlope;
    return this;
  }
}
