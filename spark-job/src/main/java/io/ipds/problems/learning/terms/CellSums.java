package io.ipds.problems.learning.terms;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.rows.Block;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.IntFunction;

/** The sums of the rows' slopes and of their curvatures in each cell of two {@link FineAxis}es. */
record CellSums(int rows, int columns, double[] slopes, double[] curvatures)
    implements Serializable {
  CellSums(FineAxis first, FineAxis second) {
    this(
        first.size(),
        second.size(),
        new double[first.size() * second.size()],
        new double[first.size() * second.size()]);
  }

  /** Adds rows with these bins. */
  CellSums add(int[] first, int[] second, double[] ofSlopes, double[] ofCurvatures) {
    for (int i = 0; i < first.length; i++) {
      int cell = first[i] * columns + second[i];
      slopes[cell] += ofSlopes[i];
      curvatures[cell] += ofCurvatures[i];
    }
    return this;
  }

  /**
   * One round that finds those of some pairs.
   *
   * @param pairs each as two numbers of axes
   * @param derivatives by the number of a block's first row: its rows' slopes and curvatures
   */
  record OfPairs(
      List<FineAxis> axes,
      List<int[]> pairs,
      Map<Long, double[][]> derivatives,
      long[] partitionStarts)
      implements Task<Block, List<CellSums>> {
    @Override
    public List<CellSums> run(Iterator<Block> blocks) {
      List<CellSums> sums = new ArrayList<>();
      while (blocks.hasNext()) {
        Block block = blocks.next();
        if (block.rows > 0) {
          add(block, sums);
        }
      }
      return sums;
    }

    private void add(Block block, List<CellSums> sums) {
      double[][] own = Objects.requireNonNull(derivatives.get(block.rowNumber(0, partitionStarts)));
      Map<Integer, int[]> bins = new HashMap<>();
      IntFunction<int[]> binsOf = axis -> bins.computeIfAbsent(axis, k -> axes.get(k).bins(block));
      for (int k = 0; k < pairs.size(); k++) {
        int[] pair = pairs.get(k);
        if (k == sums.size()) {
          sums.add(new CellSums(axes.get(pair[0]), axes.get(pair[1])));
        }
        sums.get(k).add(binsOf.apply(pair[0]), binsOf.apply(pair[1]), own[0], own[1]);
      }
    }

    @Override
    public List<CellSums> merge(List<CellSums> earlier, List<CellSums> later) {
      for (int k = 0; k < Math.min(earlier.size(), later.size()); k++) {
        Doubles.add(earlier.get(k).slopes(), 1, later.get(k).slopes());
        Doubles.add(earlier.get(k).curvatures(), 1, later.get(k).curvatures());
      }
      return earlier.isEmpty() ? later : earlier;
    }

    @Override
    public long carried() {
      return derivatives.values().stream().mapToLong(own -> 2L * own[0].length).sum();
    }

    @Override
    public long returned() {
      return pairs.stream()
          .mapToLong(pair -> 2L * axes.get(pair[0]).size() * axes.get(pair[1]).size())
          .sum();
    }
  }
}
