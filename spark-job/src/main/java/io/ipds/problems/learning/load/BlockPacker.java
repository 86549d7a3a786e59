package io.ipds.problems.learning.load;

import io.ipds.data.Cell;
import io.ipds.data.DateCell;
import io.ipds.data.Names;
import io.ipds.data.RowLocation;
import io.ipds.data.Scan;
import io.ipds.data.Source;
import io.ipds.data.text.Dates;
import io.ipds.data.text.Numbers;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.NumericColumn;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.DoublePredicate;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** Packs one partition's rows into blocks, and refuses the cells that cannot be used. */
final class BlockPacker implements Scan.Packer<Block> {
  /**
   * The label of a new row whose own is not known. Every loss takes it, and no real label is this
   * number.
   */
  static final double UNKNOWN_LABEL = 0x1.5a5a5ap-300;

  private static final double[] UNWEIGHTED = new double[0];

  private final PackingPlan packing;
  private final int partition;
  private final Consumer<Block> output;
  private final RowLocation location = new RowLocation();

  /** The label column, whose values are coded only for a classifier. New rows need not have it. */
  private final Optional<CodedColumn> labelColumn;

  private final Optional<Cell> weight;
  private final Optional<Offset> offset;
  private final Optional<Cell> offsetCell;
  private final List<Cell> numeric;
  private final List<CodedColumn> text;

  private final VectorBuffer vectors;
  private final CostBuffer costs;
  private final SegmentBuilder grouper;

  /**
   * The cells that must not be empty if a batch is to be packed by its columns, and under {@code
   * drop} those that make a row go.
   */
  private final List<Cell> required;

  /** The cells without which a new row is dropped. */
  private final List<Cell> neededInNewRows;

  private final double[] labels;
  private final double[] weights;
  private final double[] offsets;

  /** For each half of a proportion, the weight of its other half; else 0. */
  private final double[] otherHalves;

  private boolean hasHalves;
  private final double[] signs;
  private final double[][] numbers;
  private final double[] sorted;
  private final char[] steps;

  /** Of the block being filled: its first input row, and its rows read, dropped and kept. */
  private long first;

  private int read;
  private int dropped;
  private int rows;

  BlockPacker(PackingPlan packing, int partition, StructType schema, Consumer<Block> output) {
    this.packing = packing;
    this.partition = partition;
    this.output = output;
    int size = packing.blockRows();
    labelColumn =
        Optional.of(packing.label())
            .filter(name -> !name.isEmpty())
            .map(name -> new CodedColumn(schema, name, size));
    weight =
        Optional.of(packing.weight())
            .filter(name -> !name.isEmpty())
            .map(name -> new Cell(schema, name));
    offset = Optional.ofNullable(packing.inputs().offset());
    offsetCell = offset.map(own -> new Cell(schema, own.column()));
    numeric =
        packing.inputs().plainNumeric().stream()
            .map(
                name ->
                    packing.inputs().dates().contains(name)
                        ? new DateCell(schema, name)
                        : new Cell(schema, name))
            .toList();
    text =
        packing.inputs().text().stream().map(name -> new CodedColumn(schema, name, size)).toList();

    vectors =
        new VectorBuffer(
            packing.inputs().vectors(), schema, size, packing.missing() == Source.Missing.TERM);
    costs = new CostBuffer(packing.costs(), schema, size);
    grouper = new SegmentBuilder(packing, schema, size);
    required =
        Stream.of(
                labelColumn.stream().map(column -> column.cell),
                weight.stream(),
                offsetCell.stream(),
                costs.cells().stream(),
                vectors.cells().stream(),
                numeric.stream().filter(cell -> !packing.missing().fills()),
                text.stream()
                    .map(column -> column.cell)
                    .filter(cell -> packing.missing() == Source.Missing.DROP))
            .flatMap(cells -> cells)
            .toList();
    neededInNewRows =
        Stream.of(weight.stream(), offsetCell.stream(), vectors.cells().stream())
            .flatMap(cells -> cells)
            .toList();
    labels = new double[size];
    weights = Doubles.filled(size, 1);
    offsets = new double[size];
    otherHalves = new double[size];
    signs = new double[size + 1];
    numbers = new double[packing.inputs().numeric().size()][size];
    sorted = new double[size];
    steps = new char[size];
  }

  @Override
  public void add(InternalRow row) {
    location.enter(first + read);
    stage(row);
    if (isFull()) {
      finish();
    }
  }

  private boolean isFull() {
    return rows == labels.length || read == Character.MAX_VALUE || vectors.isFull();
  }

  /** Rows are staged column by column, unless one of them is to be dropped or refused. */
  @Override
  public void add(ColumnarBatch batch) {
    boolean hasOwnBlocks =
        packing.endsBlocksWithBatches() && numeric.stream().noneMatch(cell -> cell.hasNull(batch));
    if (hasOwnBlocks) {
      finish();
    }
    location.enter(first + read);
    boolean isWhole =
        vectors.cells().isEmpty() && required.stream().noneMatch(cell -> cell.hasNull(batch));
    for (int from = 0, n; from < batch.numRows(); from += n) {
      n =
          Math.min(
              batch.numRows() - from, Math.min(labels.length - rows, Character.MAX_VALUE - read));
      if (!isWhole || !stageColumns(batch, from, n)) {
        for (int i = from; i < from + n; i++) {
          add(batch.getRow(i));
        }
      } else if (isFull()) {
        finish();
      }
    }
    if (hasOwnBlocks) {
      finish();
    }
  }

  /** Stages n rows, or else none: if one has weight 0, or a cell that must be refused. */
  private boolean stageColumns(ColumnarBatch batch, int from, int n) {
    for (int j = 0; j < numeric.size(); j++) {
      if (!numeric.get(j).copy(batch, from, n, numbers[j], rows)) {
        return false;
      }
    }
    if ((weight.isPresent()
            && !(weight.get().copy(batch, from, n, weights, rows)
                && allStaged(weights, n, value -> value > 0)))
        || (offsetCell.isPresent() && !stageOffsets(batch, from, n))
        || !costs.add(rows, batch, from, n)
        || !stageLabels(batch, from, n)) {
      return false;
    }
    text.forEach(column -> column.add(rows, batch, from, n));
    grouper.add(rows, batch, from, n);
    for (int i = 0; i < n; i++) {
      steps[rows++] = (char) read++;
    }
    return true;
  }

  private boolean allStaged(double[] values, int n, DoublePredicate test) {
    for (int i = rows; i < rows + n; i++) {
      if (!test.test(values[i])) {
        return false;
      }
    }
    return true;
  }

  private boolean stageOffsets(ColumnarBatch batch, int from, int n) {
    offsetCell.orElseThrow().copy(batch, from, n, offsets, rows);
    Offset added = offset.orElseThrow();
    for (int i = rows; i < rows + n; i++) {
      offsets[i] = added.of(offsets[i]);
    }
    return allStaged(offsets, n, Double::isFinite);
  }

  private boolean stageLabels(ColumnarBatch batch, int from, int n) {
    if (labelColumn.isEmpty()) {
      Arrays.fill(labels, rows, rows + n, UNKNOWN_LABEL);
      return true;
    }
    CodedColumn classes = labelColumn.get();
    if (!classes.cell.isText() && !classes.cell.copy(batch, from, n, labels, rows)) {
      return false;
    }
    if (!packing.loss().classifies()) {
      return allStaged(labels, n, packing.loss().labels()::accepts);
    }
    classes.add(rows, batch, from, n);
    for (int i = rows; i < rows + n; i++) {
      labels[i] = labelOfClass(classes.codes[i]);
    }
    return allStaged(labels, n, value -> !Double.isNaN(value));
  }

  private void stage(InternalRow row) {
    if (isDropped(row)) {
      dropped++;
    } else {
      double rowWeight = weight.isPresent() ? weightOf(row, weight.get()) : 1;
      if (rowWeight > 0) {
        boolean isKnown = !packing.isForNewRows() || hasOutcome(row);
        double rowLabel = isKnown ? labelOf(row) : UNKNOWN_LABEL;
        if (isKnown && packing.takesProportions() && Proportions.isProportion(rowLabel)) {
          keepHalves(row, Proportions.halves(rowLabel, rowWeight));
        } else {
          keep(row, rowLabel, rowWeight);
        }
      }
    }
    read++;
  }

  private boolean isDropped(InternalRow row) {
    if (!packing.isForNewRows()) {
      return packing.missing() == Source.Missing.DROP && anyNull(required, row);
    }
    return anyNull(neededInNewRows, row)
        || (offsetCell.isPresent()
            && !Double.isFinite(offset.orElseThrow().of(offsetCell.get().number(row))));
  }

  /** Whether the row has its label, and the costs of a mistake on it. */
  private boolean hasOutcome(InternalRow row) {
    return labelColumn.isPresent()
        && !labelColumn.get().cell.isNull(row)
        && !anyNull(costs.cells(), row);
  }

  private static boolean anyNull(List<Cell> cells, InternalRow row) {
    for (Cell cell : cells) {
      if (cell.isNull(row)) {
        return true;
      }
    }
    return false;
  }

  /** Both halves go into one block. */
  private void keepHalves(InternalRow row, Proportions.Halves halves) {
    if (rows + 2 > labels.length) {
      finish();
    }
    hasHalves = true;
    if (halves.positive() > 0) {
      otherHalves[rows] = halves.negative();
      keep(row, 1, halves.positive());
    }
    if (halves.negative() > 0) {
      otherHalves[rows] = halves.positive();
      keep(row, -1, halves.negative());
    }
  }

  private void keep(InternalRow row, double rowLabel, double rowWeight) {
    labels[rows] = rowLabel;
    weights[rows] = rowWeight;
    if (offsetCell.isPresent()) {
      offsets[rows] = offsetOf(row, offsetCell.get());
    }
    if (!costs.cells().isEmpty() && rowLabel != UNKNOWN_LABEL) {
      costs.cells().forEach(cell -> requireFilled(row, cell, "drop"));
      costs.add(rows, row, this::refuse);
    }
    for (int j = 0; j < numeric.size(); j++) {
      Cell cell = numeric.get(j);
      numbers[j][rows] =
          cell.isNull(row) && packing.missing().fills()
              ? Double.NaN
              : numberOf(row, cell, "drop, mean or term");
    }
    for (CodedColumn column : text) {
      column.add(rows, row);
    }
    if (!vectors.cells().isEmpty()) {
      vectors.cells().forEach(cell -> requireFilled(row, cell, "drop"));
      vectors.add(rows, row, numbers, numeric.size(), this::refuse);
    }
    grouper.add(rows, row);
    steps[rows++] = (char) read;
  }

  private Refusal refuse(String column, String problem) {
    return location.refuse(first + read, column, problem);
  }

  private void requireFilled(InternalRow row, Cell cell, String remedies) {
    if (cell.isNull(row)) {
      throw refuse(cell.name(), "the cell is empty: fill it, or set data.missing to " + remedies);
    }
  }

  private double numberOf(InternalRow row, Cell cell, String remedies) {
    requireFilled(row, cell, remedies);
    double value = cell.number(row);
    if (!Double.isFinite(value)) {
      throw refuse(
          cell.name(),
          cell instanceof DateCell
              ? Dates.complaint(cell.value(row))
                  + ". To keep the column as text, list it in categorical"
              : notFinite(value));
    }
    return value;
  }

  private static String notFinite(double value) {
    return value
        + " is not a finite number: correct it, or make the cell null and set data.missing";
  }

  private double weightOf(InternalRow row, Cell cell) {
    double value = numberOf(row, cell, "drop");
    if (value < 0) {
      throw refuse(cell.name(), "the weight " + value + " is negative: weights must be at least 0");
    }
    return value;
  }

  private double offsetOf(InternalRow row, Cell cell) {
    double value = numberOf(row, cell, "drop");
    double added = offset.orElseThrow().of(value);
    if (!Double.isFinite(added)) {
      throw refuse(
          cell.name(),
          "an exposure must be above 0, but is " + value + ": remove the row, or give it weight 0");
    }
    return added;
  }

  /** A regression's label, a proportion, or else {@link #labelOfClass}. */
  private double labelOf(InternalRow row) {
    CodedColumn classes = labelColumn.orElseThrow();
    Cell label = classes.cell;
    if (!packing.loss().classifies()) {
      double value = numberOf(row, label, "drop");
      if (!packing.loss().labels().accepts(value)) {
        throw refuse(
            label.name(),
            "a "
                + packing.loss().name()
                + " label cannot be "
                + value
                + (value == 0
                    ? ": for labels that can be 0, use loss = tweedie"
                    : ": correct it, or choose another loss"));
      }
      return value;
    }
    requireFilled(row, label, "drop");
    if (!label.isText()) {
      numberOf(row, label, "drop");
    }
    classes.add(rows, row);
    int code = classes.codes[rows];
    if (Double.isNaN(labelOfClass(code))) {
      double number =
          label.isText() ? Numbers.parse(classes.spelling(code).strip(), '.') : label.number(row);
      if (packing.takesProportions() && Proportions.isProportion(number)) {
        return number;
      }
      throw refuse(
          label.name(),
          "the label '"
              + Names.brief(classes.spelling(code))
              + "' is not 0/1, -1/+1, true/false or yes/no: name the positive class with the key positive, use loss = softmax for many classes, or choose a regression loss. Proportions need loss = logistic, and lie from 0 to 1");
    }
    return labelOfClass(code);
  }

  /** The class's place in the block, or its sign. NaN if it has no sign. */
  private double labelOfClass(int code) {
    if (packing.loss().hasClassScores()) {
      return code - 1;
    }
    if (signs[code] == 0) {
      signs[code] = ClassLabels.sign(labelColumn.orElseThrow().spelling(code), packing.positive());
    }
    return signs[code] == 0 ? Double.NaN : signs[code];
  }

  @Override
  public void finish() {
    if (read > 0) {
      pack();
    }
  }

  private void pack() {
    char[] order = new char[rows];
    char[] positive = new char[packing.sortsByLabel() ? rows : 0];
    for (int i = 0; i < positive.length; i++) {
      positive[i] = (char) (labels[i] > 0 ? 1 : 0);
    }
    Block.Segments segments = grouper.segments(order, positive);
    char[] origins = inOrder(steps, order);
    double[] sortedWeights = weight.isPresent() || hasHalves ? inOrder(weights, order) : UNWEIGHTED;
    NumericColumn[] columns = new NumericColumn[numbers.length];
    double[] buffer = rows == sorted.length ? sorted : new double[rows];
    for (int j = 0; j < columns.length; j++) {
      columns[j] = new NumericColumn(inOrder(numbers[j], order, buffer), sortedWeights);
    }
    Block.Text[] texts =
        text.stream().map(column -> drain(column, order)).toArray(Block.Text[]::new);
    String[] coded = labelColumn.map(CodedColumn::drain).orElse(new String[0]);
    String[] found =
        packing.takesProportions() ? ClassLabels.withoutProportions(coded, hasHalves) : coded;
    if (packing.loss().hasClassScores()) {
      packing.limits().addClasses(packing.label(), found);
    }
    Block.Origin origin =
        new Block.Origin(
                partition,
                first,
                origins,
                read,
                dropped,
                packing.loss().hasClassScores()
                    ? Arrays.stream(found).map(ClassLabels::truthFolded).toArray(String[]::new)
                    : Arrays.copyOf(found, Math.min(found.length, DataStatistics.MAX_LABELS_KEPT)),
                packing.loss().hasClassScores() && found.length > 0)
            .withHalves(hasHalves ? inOrder(otherHalves, order) : new double[0]);
    output.accept(
        new Block(
            new Block.Labels(
                inOrder(labels, order),
                offset.isPresent() ? inOrder(offsets, order) : new double[0],
                sortedWeights,
                costs.inOrder(labels, order)),
            new Block.Columns(columns, texts, vectors.drain(order)),
            segments,
            grouper.drainGroupings(order),
            origin));
    Arrays.fill(signs, 0, coded.length + 1, 0);
    if (hasHalves) {
      // A batch without a weight column leaves the weights as they are.
      Arrays.fill(weights, 1);
      Arrays.fill(otherHalves, 0);
      hasHalves = false;
    }
    first += read;
    read = 0;
    dropped = 0;
    rows = 0;
  }

  private Block.Text drain(CodedColumn column, char[] order) {
    String[] levels = column.drain();
    packing.limits().addLevels(column.cell.name(), levels);
    return new Block.Text(inOrder(column.codes, order), levels);
  }

  private static double[] inOrder(double[] values, char[] order) {
    return inOrder(values, order, new double[order.length]);
  }

  private static double[] inOrder(double[] values, char[] order, double[] sorted) {
    for (int i = 0; i < sorted.length; i++) {
      sorted[i] = values[order[i]];
    }
    return sorted;
  }

  private static char[] inOrder(char[] values, char[] order) {
    char[] sorted = new char[order.length];
    for (int i = 0; i < sorted.length; i++) {
      sorted[i] = values[order[i]];
    }
    return sorted;
  }
}
