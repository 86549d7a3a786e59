package io.ipds.problems.learning.load;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.RowLocation;
import io.ipds.data.Scan;
import io.ipds.data.Source;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.rows.Block;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** Packs one partition's rows into blocks, and refuses the cells that cannot be used. */
final class BlockPacker implements Scan.Packer<Block> {
  private static final double[] UNWEIGHTED = new double[0];

  private final PackingPlan packing;
  private final int partition;
  private final Consumer<Block> output;
  private final RowLocation location = new RowLocation();
  private final Cell label;
  private final Optional<Cell> weight;
  private final Optional<Offset> offset;
  private final Optional<Cell> offsetCell;
  private final List<Cell> numeric;
  private final List<Cell> text;
  private final List<LevelDictionary> levels;
  private final LevelDictionary classes = new LevelDictionary();
  private final VectorBuffer vectors;
  private final SegmentBuilder grouper;
  private final SegmentBuilder groupings;
  private final double[] labels;
  private final double[] weights;
  private final double[] offsets;
  private final double[] signs;
  private final double[][] numbers;
  private final char[][] codes;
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
    label = new Cell(schema, packing.label());
    weight =
        Optional.of(packing.weight())
            .filter(name -> !name.isEmpty())
            .map(name -> new Cell(schema, name));
    offset = Optional.ofNullable(packing.inputs().offset());
    offsetCell = offset.map(own -> new Cell(schema, own.column()));
    numeric = packing.numeric().stream().map(name -> new Cell(schema, name)).toList();
    text = packing.inputs().text().stream().map(name -> new Cell(schema, name)).toList();
    levels = text.stream().map(cell -> new LevelDictionary()).toList();
    vectors = new VectorBuffer(packing.inputs().vectors(), schema, size);
    grouper = new SegmentBuilder(packing.selections(), schema, size);
    groupings =
        new SegmentBuilder(
            packing.groupings().stream().map(by -> new PackingPlan.Filter("", by)).toList(),
            schema,
            size);
    labels = new double[size];
    weights = new double[size];
    offsets = new double[size];
    signs = new double[size + 1];
    numbers = new double[packing.inputs().numeric().size()][size];
    codes = new char[text.size()][size];
    steps = new char[size];
  }

  @Override
  public void add(InternalRow row) {
    location.enter(first + read);
    stage(row, true);
    if (isFull()) {
      finish();
    }
  }

  private boolean isFull() {
    return rows == labels.length || read == Character.MAX_VALUE || vectors.isFull();
  }

  /** Numeric columns go from the batch straight into blocks, unless one has an empty cell. */
  @Override
  public void add(ColumnarBatch batch) {
    if (numeric.stream().anyMatch(cell -> batch.column(cell.ordinal()).hasNull())) {
      Scan.Packer.super.add(batch);
      return;
    }
    finish();
    location.enter(first);
    for (int i = 0; i < batch.numRows(); i++) {
      stage(batch.getRow(i), false);
      if (isFull() || i == batch.numRows() - 1) {
        pack(Optional.of(batch), i + 1 - read);
      }
    }
  }

  private void stage(InternalRow row, boolean withNumbers) {
    if (packing.missing() == Source.Missing.DROP && hasEmptyCell(row, withNumbers)) {
      dropped++;
    } else {
      weights[rows] = weight.isPresent() ? weightOf(row, weight.get()) : 1;
      if (weights[rows] > 0) {
        keep(row, withNumbers);
      }
    }
    read++;
  }

  private boolean hasEmptyCell(InternalRow row, boolean withNumbers) {
    return label.isNull(row)
        || (weight.isPresent() && weight.get().isNull(row))
        || (offsetCell.isPresent() && offsetCell.get().isNull(row))
        || (withNumbers && anyNull(numeric, row))
        || anyNull(text, row)
        || anyNull(vectors.cells(), row);
  }

  private static boolean anyNull(List<Cell> cells, InternalRow row) {
    for (Cell cell : cells) {
      if (cell.isNull(row)) {
        return true;
      }
    }
    return false;
  }

  private void keep(InternalRow row, boolean withNumbers) {
    labels[rows] = labelOf(row);
    if (offsetCell.isPresent()) {
      offsets[rows] = offsetOf(row, offsetCell.get());
    }
    for (int j = 0; withNumbers && j < numeric.size(); j++) {
      Cell cell = numeric.get(j);
      numbers[j][rows] =
          cell.isNull(row) && packing.missing() == Source.Missing.MEAN
              ? Double.NaN
              : numberOf(row, cell, "drop or mean");
    }
    for (int j = 0; j < text.size(); j++) {
      codes[j][rows] =
          (char) (text.get(j).isNull(row) ? 0 : levels.get(j).code(text.get(j).value(row)));
    }
    if (!vectors.cells().isEmpty()) {
      vectors.cells().forEach(cell -> requireFilled(row, cell, "drop"));
      vectors.add(rows, row, numbers, numeric.size(), this::refuse);
    }
    grouper.add(rows, row, packing.sortsByLabel() && labels[rows] > 0);
    groupings.add(rows, row, false);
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
      throw refuse(cell.name(), notFinite(value));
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

  private double labelOf(InternalRow row) {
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
    Object value = label.value(row);
    int code = classes.code(value);
    if (signs[code] == 0) {
      if (value instanceof Number number && !Double.isFinite(number.doubleValue())) {
        throw refuse(label.name(), notFinite(number.doubleValue()));
      }
      signs[code] =
          packing.loss().hasClassScores()
              ? 1
              : ClassLabels.sign(classes.spelling(code), packing.positive());
    }
    if (signs[code] == 0) {
      throw refuse(
          label.name(),
          "the label '"
              + Names.brief(classes.spelling(code))
              + "' is not 0/1, -1/+1, true/false or yes/no: name the positive class with the key positive, use loss = softmax for many classes, or choose a regression loss");
    }
    return packing.loss().hasClassScores() ? code - 1 : signs[code];
  }

  @Override
  public void finish() {
    if (read > 0) {
      pack(Optional.empty(), 0);
    }
  }

  private void pack(Optional<ColumnarBatch> batch, int firstInBatch) {
    char[] order = new char[rows];
    Block.Segments segments = grouper.drain(order);
    char[] origins = inOrder(steps, order);
    double[] sortedWeights = weight.isPresent() ? inOrder(weights, order) : UNWEIGHTED;
    Block.Numbers[] columns = new Block.Numbers[numbers.length];
    for (int j = 0; j < columns.length; j++) {
      columns[j] =
          batch.isPresent() && j < numeric.size()
              ? fromBatch(batch.get(), firstInBatch, numeric.get(j), origins, sortedWeights)
              : new Block.Numbers(inOrder(numbers[j], order), sortedWeights);
    }
    Block.Text[] texts = new Block.Text[codes.length];
    Arrays.setAll(texts, j -> new Block.Text(inOrder(codes[j], order), levels.get(j).drain()));
    String[] found = classes.drain();
    Block.Origin origin =
        new Block.Origin(
            partition,
            first,
            origins,
            read,
            dropped,
            packing.loss().hasClassScores()
                ? Arrays.stream(found).map(ClassLabels::truthFolded).toArray(String[]::new)
                : Arrays.copyOf(found, Math.min(found.length, 12)),
            packing.loss().hasClassScores());
    output.accept(
        new Block(
            inOrder(labels, order),
            offset.isPresent() ? inOrder(offsets, order) : new double[0],
            sortedWeights,
            columns,
            texts,
            vectors.drain(order),
            segments,
            groupings.drainAsColumns(order),
            origin));
    Arrays.fill(signs, 0, found.length + 1, 0);
    first += read;
    read = 0;
    dropped = 0;
    rows = 0;
  }

  private Block.Numbers fromBatch(
      ColumnarBatch batch, int firstInBatch, Cell cell, char[] origins, double[] sortedWeights) {
    double[] cells = new double[rows];
    cell.gather(batch, firstInBatch, origins, cells);
    Block.Numbers column = new Block.Numbers(cells, sortedWeights);
    for (int i = 0; !column.isComplete() && i < rows; i++) {
      double value = cell.number(batch.getRow(firstInBatch + origins[i]));
      if (!Double.isFinite(value)) {
        throw location.refuse(first + origins[i], cell.name(), notFinite(value));
      }
    }
    return column;
  }

  private static double[] inOrder(double[] values, char[] order) {
    double[] sorted = new double[order.length];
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
