package io.ipds.problems.learning.evaluation;

import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.rows.Block;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntToDoubleFunction;

/**
 * Reads one term's cell in each of a block's rows. For a numeric term that is the row's number,
 * with the fill for an empty cell, and clipped to a curve's outer knots. For a coded one it is the
 * position of the row's level in the feature map.
 */
interface TermCells {
  IntToDoubleFunction in(Block block);

  /** Those of the named terms, by name and in the order of the feature map. */
  static Map<String, TermCells> of(FeatureMap map, Set<String> termNames, double[] fill) {
    Map<String, TermCells> readers = new LinkedHashMap<>();
    int next = 0;
    for (Term.Numeric term : map.inputs().numericTerms()) {
      int first = next;
      next += term.features().size();
      readers.put(
          term.name(),
          term instanceof Spline spline
              ? block -> i -> underCurve(block, first, spline.knots(), i)
              : block -> i -> block.numbers[first].cell(i, fill[first]));
    }
    int count = 0;
    for (Term.Coded term : map.inputs().codedTerms()) {
      int number = count++;
      readers.put(term.name(), block -> positions(block.text[number], map, number));
    }
    readers.keySet().retainAll(termNames);
    return readers;
  }

  private static IntToDoubleFunction positions(Block.Text text, FeatureMap map, int term) {
    int[] byCode = text.positions(map, term);
    return i -> byCode[text.code(i)];
  }

  /** A row's number is in the first piece that does not clip it from above. */
  private static double underCurve(Block block, int firstPiece, List<Double> knots, int i) {
    int low = 0;
    for (int high = knots.size() - 2; low < high; ) {
      int middle = (low + high) / 2;
      if (block.numbers[firstPiece + middle].cell(i, 0) < knots.get(middle + 1)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return block.numbers[firstPiece + low].cell(i, 0);
  }
}
