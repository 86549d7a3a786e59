package io.ipds.problems.learning.evaluation;

import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.loss.SmoothedKink;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.PreciseScores;
import io.ipds.problems.learning.rows.RowBuffers;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The rows as a proof of a conflict sees them: each with its raw features, and the tangent of its
 * loss at a model. A row whose slope has halved since an earlier model is being fitted ever better
 * as the multipliers grow. It has no part in the conflict, and gets the tangent 0, which no loss is
 * below.
 *
 * @param earlier the coefficients of that earlier model
 * @param shares coefficients whose score is the share by which a failed proof would have changed a
 *     row's multiplier. A row with a large one has no part either
 * @param lossFactors by group: its loss constraint's multiplier over its weight
 * @param slots by group: where its sums go, if a gap in the conflict needs them; else -1
 * @param used by position: false for a constant feature or an absent intercept, whose coefficient
 *     is 0, and for the last class, since only differences between classes matter
 */
public record TangentRows(
    ModelPass.Model model,
    double[] earlier,
    List<double[]> shares,
    double[] lossFactors,
    int[] slots,
    boolean[] used)
    implements Serializable {
  /** The current row. It is reused for the next. */
  public static final class Visited {
    /**
     * The first {@code count} of these are its features, the intercept and zeros of numeric columns
     * included.
     */
    public final int[] positions;

    public final double[] values;
    public int count;
    public double weight;
    public double offset;

    /**
     * Its loss, the error of that, and its slope, each times its share of the constraints' sum. All
     * are 0 if it has no part.
     */
    public double loss;

    public double lossError;
    public double slope;

    /**
     * If its multiplier changes by some share, its tangent loses at most that share of its loss and
     * of this. It is 0 for a plain tangent.
     */
    public double negative;

    /** The slots of its groups. */
    public int[] slots = new int[0];

    Visited(int size) {
      positions = new int[size];
      values = new double[size];
    }
  }

  public TangentRows withShares(double[] more) {
    return new TangentRows(
        model,
        earlier,
        Stream.concat(shares.stream(), Stream.of(more)).toList(),
        lossFactors,
        slots,
        used);
  }

  public int slotCount() {
    return Arrays.stream(slots).max().orElse(-1) + 1;
  }

  /** Visits each row that has a slope or a slot. */
  public void visit(Iterator<Block> blocks, Consumer<Visited> visitor) {
    Loss loss = model.loss();
    if (loss.hasClassScores()) {
      blocks.forEachRemaining(new ClassTangents(this, visitor)::visit);
      return;
    }
    PreciseScores now = new PreciseScores(model.features(), model.coefficients(), model.fill());
    PreciseScores before = new PreciseScores(model.features(), earlier, model.fill());
    List<PreciseScores> changes =
        shares.stream()
            .map(share -> PreciseScores.ofChange(model.features(), share, model.fill()))
            .toList();
    RowBuffers rows = new RowBuffers();
    RowBuffers rowsBefore = new RowBuffers();
    Visited row = new Visited(used.length);
    while (blocks.hasNext()) {
      Block block = blocks.next();
      now.score(block);
      now.evaluate(loss, block, rows);
      before.score(block);
      changes.forEach(change -> change.score(block));
      before.evaluate(loss, block, rowsBefore);
      int[][] levels = levelPositions(block);
      int[][] groups = model.groups().ofSegments(block.segments);
      for (int s = 0, i = 0; s < groups.length; s++) {
        double factor = Arrays.stream(groups[s]).mapToDouble(g -> lossFactors[g]).sum();
        row.slots = Arrays.stream(groups[s]).map(g -> slots[g]).filter(slot -> slot >= 0).toArray();
        for (; i < block.segments.end[s]; i++) {
          boolean takesPart =
              Math.abs(rows.slope[i])
                  > Math.max(Math.abs(rowsBefore.slope[i]) / 2, loss.absoluteError());
          for (PreciseScores change : changes) {
            takesPart &= Math.abs(change.high[i]) < 0.5;
          }
          row.weight = block.weights()[i];
          row.offset = block.offset.length == 0 ? 0 : block.offset[i];
          double share = takesPart ? factor * row.weight : 0;
          row.slope = share * rows.slope[i];
          double line =
              loss instanceof SmoothedKink kink
                  ? kink.line(
                      rows.score[i], loss.isOfResidual() ? 0 : block.label[i], rows.slope[i])
                  : rows.loss[i];
          row.loss = row.slope == 0 ? 0 : share * line;
          row.negative = row.slope == 0 ? 0 : share * Math.max(0, -line);
          row.lossError = row.slope == 0 ? 0 : share * now.lossError(loss, rows, i);
          if (row.slope != 0 || row.slots.length > 0) {
            row.count = 0;
            addFeatures(block, levels, i, row, 0, 1);
            visitor.accept(row);
          }
        }
      }
    }
  }

  int[][] levelPositions(Block block) {
    return IntStream.range(0, block.text.length)
        .mapToObj(j -> block.text[j].positions(model.features(), j))
        .toArray(int[][]::new);
  }

  /** Adds row i's features, times a sign, for the score whose positions begin at {@code first}. */
  void addFeatures(Block block, int[][] levels, int i, Visited row, int first, int sign) {
    put(row, first, 0, sign);
    for (int j = 0; j < block.numbers.length; j++) {
      put(row, first, 1 + j, sign * block.numbers[j].cell(i, model.fill()[j]));
    }
    for (int j = 0; j < levels.length; j++) {
      put(row, first, levels[j][block.text[j].code(i)], sign);
    }
    if (block.sparse.value.length > 0) {
      for (int at = block.sparse.start[i]; at < block.sparse.start[i + 1]; at++) {
        put(
            row,
            first,
            model.features().positionOfSparse(block.sparse.index[at]),
            sign * block.sparse.value[at]);
      }
    }
  }

  private void put(Visited row, int first, int position, double value) {
    if (position < model.features().size() && used[first + position]) {
      row.positions[row.count] = first + position;
      row.values[row.count++] = value;
    }
  }
}
