package io.ipds.problems.learning.terms;

import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.rows.Block;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A feature's finest bins for the search for pairs. They have an order, so that a pair's own axis
 * joins neighbours. The last one is never joined.
 *
 * @param term the number of the axis's coded term; unused for numbers
 */
record FineAxis(Axis axis, int term) implements Serializable {
  private static final int MAX_RANGES = 64;
  private static final int MAX_LEVELS = 32;

  /** Cuts at the knots, or at some of them. */
  static FineAxis of(Spline spline) {
    List<Double> knots = spline.knots();
    int bins = Math.min(MAX_RANGES, knots.size());
    return new FineAxis(
        new Axis.OfNumbers(
            spline.name(),
            spline.column(),
            IntStream.range(1, bins)
                .mapToObj(b -> knots.get(b * knots.size() / bins - 1))
                .toList()),
        -1);
  }

  /** The heaviest levels, in the order of their effects. */
  static FineAxis of(
      Term.Coded term, int number, List<String> levels, double[] mass, double[] effects) {
    return new FineAxis(
        Axis.OfLevels.of(
            term,
            IntStream.range(0, levels.size())
                .boxed()
                .sorted(Comparator.comparingDouble(k -> -mass[k]))
                .limit(MAX_LEVELS)
                .sorted(Comparator.comparingDouble(k -> effects[k]))
                .map(k -> List.of(levels.get(k)))
                .toList()),
        number);
  }

  int size() {
    return axis.size();
  }

  /** Each row's, in a block whose numeric columns are as they were read. */
  int[] bins(Block block) {
    int[] bins = new int[block.rows];
    if (axis instanceof Axis.OfNumbers numbers) {
      Arrays.setAll(bins, i -> numbers.bin(block.numbers[numbers.column()].cell(i, Double.NaN)));
    } else {
      Block.Text text = block.text[term];
      int[] byCode =
          IntStream.rangeClosed(0, text.levels.length)
              .map(code -> ((Axis.OfLevels) axis).binOf(code == 0 ? null : text.levels[code - 1]))
              .toArray();
      Arrays.setAll(bins, i -> byCode[text.code(i)]);
    }
    return bins;
  }

  /** The axis whose bin k has these from edges[k] up to edges[k + 1]. */
  Axis joined(int[] edges) {
    if (axis instanceof Axis.OfNumbers numbers) {
      return new Axis.OfNumbers(
          numbers.name(),
          numbers.column(),
          Arrays.stream(edges, 1, edges.length - 2)
              .mapToObj(edge -> numbers.cuts().get(edge - 1))
              .toList());
    }
    Axis.OfLevels levels = (Axis.OfLevels) axis;
    return Axis.OfLevels.of(
        levels.term(),
        IntStream.range(0, edges.length - 2)
            .mapToObj(
                k ->
                    levels.groups().subList(edges[k], edges[k + 1]).stream()
                        .flatMap(List::stream)
                        .toList())
            .toList());
  }
}
