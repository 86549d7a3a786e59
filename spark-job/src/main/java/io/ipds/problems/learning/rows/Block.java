package io.ipds.problems.learning.rows;

import io.ipds.engine.Sized;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.CellFill;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A few thousand rows, packed once, by column and in original units. Rows with the same groups are
 * adjacent and form a segment. Levels and groups are numbered within the block, so that loading
 * takes one scan; a {@link BlockMatrix} translates them. The parts are classes, as Kryo knows no
 * records.
 */
public final class Block implements Serializable, Sized {
  public static final int MAX_ROWS = 4096;

  private static final long serialVersionUID = 1;

  /** Never changed. */
  public static final double[] ONES = Doubles.filled(MAX_ROWS, 1);

  /**
   * A text column, or that of another coded term. Code 0 is an empty cell, and code k is levels[k -
   * 1].
   */
  public static final class Text implements Serializable {
    private static final long serialVersionUID = 1;
    private static final ThreadLocal<char[]> WORKED_OUT =
        ThreadLocal.withInitial(() -> new char[MAX_ROWS]);

    /**
     * Each row's code; or for a pair, its codes in two other columns, which all pairs of those
     * columns share.
     */
    private final char[] first;

    private final char[] second;

    /** For a pair: what each of those codes adds to the row's own. Else empty. */
    private final int[] byFirst;

    private final int[] bySecond;
    public final String[] levels;

    public Text(char[] codes, String[] levels) {
      this(codes, new int[0], codes, new int[0], levels);
    }

    Text(char[] first, int[] byFirst, char[] second, int[] bySecond, String[] levels) {
      this.first = first;
      this.byFirst = byFirst;
      this.second = second;
      this.bySecond = bySecond;
      this.levels = levels;
    }

    public int code(int i) {
      return byFirst.length == 0 ? first[i] : byFirst[first[i]] + bySecond[second[i]];
    }

    /**
     * Valid on these rows, and for a pair only until this thread asks for other codes. Not to be
     * changed.
     */
    public char[] codes(int from, int to) {
      if (byFirst.length == 0) {
        return first;
      }
      char[] codes = WORKED_OUT.get();
      for (int i = from; i < to; i++) {
        codes[i] = (char) (byFirst[first[i]] + bySecond[second[i]]);
      }
      return codes;
    }

    /** The position of each code, as this coded term of a feature map. */
    public int[] positions(FeatureMap features, int term) {
      return IntStream.concat(
              IntStream.of(features.size()),
              Arrays.stream(levels).mapToInt(level -> features.positionOfLevel(term, level)))
          .toArray();
    }
  }

  /** Sparse columns, by row: the entries of row i are those from start[i] up to start[i + 1]. */
  public static final class Sparse implements Serializable {
    private static final long serialVersionUID = 1;
    public final int[] start;
    public final int[] index;
    public final double[] value;

    public Sparse(int[] start, int[] index, double[] value) {
      this.start = start;
      this.index = index;
      this.value = value;
    }

    private Sparse subset(int[] kept) {
      if (value.length == 0) {
        return this;
      }
      int[] entries =
          Arrays.stream(kept).flatMap(i -> IntStream.range(start[i], start[i + 1])).toArray();
      int[] ownStart = new int[kept.length + 1];
      for (int k = 0; k < kept.length; k++) {
        ownStart[k + 1] = ownStart[k] + start[kept[k] + 1] - start[kept[k]];
      }
      return new Sparse(
          ownStart,
          Arrays.stream(entries).map(at -> index[at]).toArray(),
          Doubles.of(entries.length, k -> value[entries[k]]));
    }
  }

  /**
   * Segment s ends before row end[s]; under selection k its group is keys[k][group[s][k]], or none
   * for -1.
   */
  public static final class Segments implements Serializable {
    private static final long serialVersionUID = 1;
    public final int[] end;
    final int[][] group;
    final String[][] keys;

    public Segments(int[] end, int[][] group, String[][] keys) {
      this.end = end;
      this.group = group;
      this.keys = keys;
    }

    private Segments subset(int[] kept) {
      int[] ownEnd =
          Arrays.stream(end)
              .map(row -> Arrays.binarySearch(kept, row))
              .map(found -> found < 0 ? -found - 1 : found)
              .toArray();
      int[] left =
          IntStream.range(0, end.length)
              .filter(s -> ownEnd[s] > (s == 0 ? 0 : ownEnd[s - 1]))
              .toArray();
      return new Segments(
          Arrays.stream(left).map(s -> ownEnd[s]).toArray(),
          Arrays.stream(left).mapToObj(s -> group[s]).toArray(int[][]::new),
          keys);
    }
  }

  /** Where the rows came from: row i was number first + step[i] of its input partition. */
  public static final class Origin implements Serializable {
    private static final long serialVersionUID = 1;
    final int partition;
    final long first;
    final char[] step;

    /** Input rows that were looked at, and of those the ones dropped for an empty cell. */
    final int read;

    final int dropped;

    /** The distinct labels of a classifier, as the input spells them. */
    final String[] classes;

    /** Whether a row's label is its place among those, which are then complete. */
    final boolean numbersClasses;

    /**
     * An input row whose label is a proportion is a positive and a negative row here. For each of
     * those, this is the weight of the other, and else 0. Empty if there are none.
     */
    private double[] otherHalf = new double[0];

    public Origin(
        int partition,
        long first,
        char[] step,
        int read,
        int dropped,
        String[] classes,
        boolean numbersClasses) {
      this.partition = partition;
      this.first = first;
      this.step = step;
      this.read = read;
      this.dropped = dropped;
      this.classes = classes;
      this.numbersClasses = numbersClasses;
    }

    /** Completes a new origin. */
    public Origin withHalves(double[] weightOfOtherHalf) {
      otherHalf = weightOfOtherHalf;
      return this;
    }
  }

  public final int rows;
  public final double[] label;

  /** What each row adds to its score; empty if there is no offset. */
  public final double[] offset;

  /**
   * The cost of misclassifying each row, from the cost column for its label, or 1 if that cost is
   * no column. Empty if neither is.
   */
  public final double[] cost;

  public final NumericColumn[] numbers;
  public final Text[] text;
  public final Sparse sparse;
  public final Segments segments;

  /**
   * For each distinct {@code by} list: every row's group, whether or not a {@code where} selects
   * it. Only reports read them.
   */
  public final Text[] groupings;

  final Origin origin;
  private final double[] weight;
  private transient volatile @Nullable BlockMatrix matrix;

  /** {@code weight} is empty where all are 1. No row has weight 0. */
  public record Labels(double[] label, double[] offset, double[] weight, double[] cost) {
    /** With no cost column. */
    public Labels(double[] label, double[] offset, double[] weight) {
      this(label, offset, weight, new double[0]);
    }
  }

  /** What the coefficients multiply. */
  public record Columns(NumericColumn[] numbers, Text[] text, Sparse sparse) {}

  public Block(Labels labels, Columns columns, Segments segments, Text[] groupings, Origin origin) {
    label = labels.label();
    rows = label.length;
    offset = labels.offset();
    weight = labels.weight();
    cost = labels.cost();
    numbers = columns.numbers();
    text = columns.text();
    sparse = columns.sparse();
    this.segments = segments;
    this.groupings = groupings;
    this.origin = origin;
  }

  public int rows() {
    return rows;
  }

  /** At least {@link #rows} weights, not to be changed. */
  public double[] weights() {
    return weight.length == 0 ? ONES : weight;
  }

  /** Row i's number in the whole input, given where each input partition begins. */
  public long rowNumber(int i, long[] partitionStarts) {
    return partitionStarts[origin.partition] + origin.first + origin.step[i];
  }

  /**
   * Whether row i is the negative half of a proportion, whose input row the positive half counts
   * for.
   */
  public boolean isSecondHalf(int i) {
    return origin.otherHalf.length > 0 && origin.otherHalf[i] > 0 && label[i] < 0;
  }

  /** For a half of a proportion, the weight of the other half; else 0. */
  public double weightOfOtherHalf(int i) {
    return origin.otherHalf.length == 0 ? 0 : origin.otherHalf[i];
  }

  /** The rows from {@code from} up to {@code to} that are {@link #isSecondHalf}. */
  IntStream secondHalves(int from, int to) {
    return IntStream.range(from, origin.otherHalf.length == 0 ? from : to)
        .filter(this::isSecondHalf);
  }

  /**
   * Row i's part of its input row's squared weight, from which intervals get their effective number
   * of rows. The halves of a proportion are no independent draws.
   */
  public double squaredWeight(int i) {
    double own = weights()[i];
    return own * (own + weightOfOtherHalf(i));
  }

  /** Each row's place among these classes; -1 if it is none of them. */
  public int[] classNumbers(List<String> classes) {
    Map<String, Integer> places = new HashMap<>();
    classes.forEach(name -> places.put(name, places.size()));
    int[] byLabel =
        Arrays.stream(origin.classes).mapToInt(name -> places.getOrDefault(name, -1)).toArray();
    return Arrays.stream(label).mapToInt(own -> byLabel[(int) own]).toArray();
  }

  /** Each row's share of the weight of a selection that is a single group. */
  public double[] shares(int selection, double total) {
    double[] shares = new double[rows];
    double[] weights = weights();
    for (int s = 0, i = 0; s < segments.end.length; s++) {
      for (; i < segments.end[s]; i++) {
        shares[i] = segments.group[s][selection] < 0 ? 0 : weights[i] / total;
      }
    }
    return shares;
  }

  /**
   * A block of the rows at these rising positions. It answers for the dropped rows only if asked
   * to.
   */
  Block subset(int[] kept, boolean withDropped) {
    return subset(kept, subset(weight, kept), withDropped);
  }

  /** The same, with other weights. */
  public Block subset(int[] kept, double[] ownWeight, boolean withDropped) {
    return new Block(
        new Labels(subset(label, kept), subset(offset, kept), ownWeight, subset(cost, kept)),
        new Columns(subsetOfNumbers(kept, ownWeight), subset(text, kept), sparse.subset(kept)),
        segments.subset(kept),
        subset(groupings, kept),
        new Origin(
                origin.partition,
                origin.first,
                subset(origin.step, kept),
                origin.read,
                withDropped ? origin.dropped : 0,
                origin.classes,
                origin.numbersClasses)
            .withHalves(subset(origin.otherHalf, kept)));
  }

  private NumericColumn[] subsetOfNumbers(int[] kept, double[] ownWeight) {
    IdentityHashMap<double[], double[]> shared = new IdentityHashMap<>();
    List<NumericColumn> taken = new ArrayList<>();
    while (taken.size() < numbers.length) {
      NumericColumn column = numbers[taken.size()];
      if (column.isClipped()) {
        taken.addAll(
            NumericColumn.pieces(
                shared.computeIfAbsent(column.values, all -> subset(all, kept)),
                column.curve == null ? new double[] {column.low, column.high} : column.curve.knots,
                ownWeight));
      } else {
        taken.add(
            new NumericColumn(
                Doubles.of(kept.length, k -> column.cell(kept[k], Double.NaN)), ownWeight));
      }
    }
    return taken.toArray(NumericColumn[]::new);
  }

  /** The block with the terms' columns in place of those that were read. */
  public Block withTerms(Inputs inputs, CellFill fill) {
    return new Block(
        new Labels(label, offset, weight, cost),
        new BlockExpansion(this, weight, inputs, fill).columns(),
        segments,
        groupings,
        origin);
  }

  private static Text[] subset(Text[] columns, int[] kept) {
    IdentityHashMap<char[], char[]> shared = new IdentityHashMap<>();
    UnaryOperator<char[]> taken = codes -> shared.computeIfAbsent(codes, all -> subset(all, kept));
    return Arrays.stream(columns)
        .map(
            column ->
                new Text(
                    taken.apply(column.first),
                    column.byFirst,
                    taken.apply(column.second),
                    column.bySecond,
                    column.levels))
        .toArray(Text[]::new);
  }

  /** An empty array stays empty. */
  private static double[] subset(double[] values, int[] kept) {
    return values.length == 0 ? values : Doubles.of(kept.length, k -> values[kept[k]]);
  }

  private static char[] subset(char[] values, int[] kept) {
    char[] taken = new char[kept.length];
    for (int k = 0; k < kept.length; k++) {
      taken[k] = values[kept[k]];
    }
    return taken;
  }

  /** The block in a layout's numbering, worked out once for as long as the block stays cached. */
  public BlockMatrix matrix(BlockLayout layout) {
    BlockMatrix held = matrix;
    if (held == null || !held.isFor(layout)) {
      held = new BlockMatrix(this, layout);
      matrix = held;
    }
    return held;
  }

  /** With the {@link BlockMatrix} that will be made of it. */
  @Override
  public long bytes() {
    long values =
        Arrays.stream(numbers)
            .map(column -> column.values)
            .distinct()
            .mapToLong(own -> own.length)
            .sum();
    // Blocks share the spellings of a common level. One of a column that is nearly all different
    // has its own.
    long levels =
        Arrays.stream(text)
            .mapToLong(
                column ->
                    column.levels.length
                        * (column.byFirst.length == 0 && 2 * column.levels.length > rows
                            ? 64L
                            : 8L))
            .sum();
    long codes =
        Arrays.stream(text)
            .flatMap(column -> Stream.of(column.first, column.second))
            .distinct()
            .count();
    return rows * (2L * (codes + groupings.length) + 6)
        + 8
            * (values
                + label.length
                + weight.length
                + offset.length
                + cost.length
                + origin.otherHalf.length)
        + Arrays.stream(numbers).mapToLong(NumericColumn::ownBytes).sum()
        + 16L * sparse.value.length
        + 4L * sparse.start.length
        + levels
        + 64L * segments.end.length * segments.keys.length;
  }
}
