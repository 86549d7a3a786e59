package io.ipds.problems.allocation.table;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.RowCondition;
import io.ipds.data.RowLocation;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.engine.Shared;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.spark.rdd.InputFileBlockHolder;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.XXH64;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/** Checks one input partition's rows, and deals them to the partitions of their units. */
final class ChunkPacker implements Scan.Packer<Chunk> {
  /** The cells that may wait for all targets together. */
  private static final int WAITING_CELLS = 1 << 21;

  private static final int LEAST_ROWS_OF_A_CHUNK = 64;
  private static final long[] UNIT_SEEDS = {1, 2};

  /**
   * What to read, by the names in the scan.
   *
   * @param numbers the objective's column first
   * @param divisors those of the numbers that are a {@code per}
   * @param groups each constraint's columns
   * @param conditions by the number of each constraint that has one
   */
  record Plan(
      List<String> unit,
      List<String> numbers,
      Set<String> divisors,
      List<List<String>> groups,
      Map<Integer, RowCondition> conditions,
      int targets)
      implements Scan.Packers<Chunk> {
    int width() {
      return Chunk.NUMBERS + numbers.size() + groups.size();
    }

    @Override
    public Scan.Packer<Chunk> open(int partition, StructType columns, Consumer<Chunk> output) {
      return new ChunkPacker(this, partition, columns, output);
    }
  }

  private final Plan plan;
  private final int partition;
  private final Consumer<Chunk> output;
  private final Cell[] unit;
  private final Cell[] numbers;
  private final boolean[] isDivisor;
  private final Cell[][] groups;
  private final RowCondition.@Nullable Truth[] conditions;
  private final Chunk.Found found = new Chunk.Found(new ArrayList<>(), new ArrayList<>());
  private final RowLocation location = new RowLocation();
  private final long[][] waiting;
  private final int[] filled;
  private final int chunkCells;
  private UTF8String file = UTF8String.EMPTY_UTF8;
  private long offset = -1;
  private long firstOfPiece;
  private long place;
  private boolean isFinished;

  private ChunkPacker(Plan plan, int partition, StructType columns, Consumer<Chunk> output) {
    this.plan = plan;
    this.partition = partition;
    this.output = output;
    Function<List<String>, Cell[]> cells =
        names -> names.stream().map(name -> new Cell(columns, name)).toArray(Cell[]::new);
    unit = cells.apply(plan.unit());
    numbers = cells.apply(plan.numbers());
    isDivisor = new boolean[numbers.length];
    plan.divisors().forEach(name -> isDivisor[plan.numbers().indexOf(name)] = true);
    groups = plan.groups().stream().map(cells).toArray(Cell[][]::new);
    conditions = new RowCondition.Truth[groups.length];
    plan.conditions().forEach((c, condition) -> conditions[c] = condition.on(columns));
    plan.groups().forEach(by -> found.groups().add(new HashMap<>()));
    waiting = new long[plan.targets()][0];
    filled = new int[plan.targets()];
    chunkCells =
        plan.width()
            * Math.max(LEAST_ROWS_OF_A_CHUNK, WAITING_CELLS / plan.targets() / plan.width());
  }

  @Override
  public void add(InternalRow row) {
    followFile();
    pack(row);
  }

  @Override
  public void add(ColumnarBatch batch) {
    followFile();
    for (int i = 0; i < batch.numRows(); i++) {
      pack(batch.getRow(i));
    }
  }

  private void followFile() {
    if (InputFileBlockHolder.getStartOffset() != offset
        || !InputFileBlockHolder.getInputFilePath().equals(file)) {
      endPiece();
      file = InputFileBlockHolder.getInputFilePath();
      offset = InputFileBlockHolder.getStartOffset();
      location.enter(place);
    }
  }

  private void endPiece() {
    found
        .pieces()
        .add(
            new RowNumbers.Piece(
                file.toString(), offset, partition, firstOfPiece, place - firstOfPiece));
    firstOfPiece = place;
  }

  private void pack(InternalRow row) {
    long first =
        unit.length == 0 ? XXH64.hashLong(place, partition) : hash(unit, row, UNIT_SEEDS[0]);
    int target = Math.floorMod(first, plan.targets());
    int at = filled[target];
    if (at == waiting[target].length) {
      waiting[target] = Arrays.copyOf(waiting[target], Math.min(chunkCells, 4 * at + plan.width()));
    }
    long[] cells = waiting[target];
    cells[at + Chunk.UNIT] = first;
    cells[at + Chunk.UNIT + 1] = unit.length == 0 ? partition : hash(unit, row, UNIT_SEEDS[1]);
    cells[at + Chunk.PLACE] = place;
    at += Chunk.NUMBERS;
    for (int k = 0; k < numbers.length; k++) {
      cells[at++] = Double.doubleToRawLongBits(number(k, row));
    }
    for (int c = 0; c < groups.length; c++) {
      cells[at++] = group(c, row);
    }
    filled[target] = at;
    place++;
    if (at == chunkCells) {
      send(target);
    }
  }

  private Refusal refuse(Cell cell, String problem) {
    return location.refuse(place, cell.name().replace(Table.spelledName(""), ""), problem);
  }

  private void requireFilled(Cell cell, InternalRow row) {
    if (cell.isNull(row)) {
      throw refuse(cell, "the cell is empty: fill it, or remove the row");
    }
  }

  private double number(int k, InternalRow row) {
    requireFilled(numbers[k], row);
    double number = numbers[k].number(row);
    if (!(Math.abs(number) <= Tallies.MAX_NUMBER)) {
      throw refuse(
          numbers[k], number + " is too large or no number: correct it, or remove the row");
    }
    if (isDivisor[k] && number < 0) {
      throw refuse(numbers[k], number + " is negative, which a per column must not be: correct it");
    }
    return number;
  }

  private long hash(Cell[] cells, InternalRow row, long seed) {
    long hash = seed;
    for (Cell cell : cells) {
      requireFilled(cell, row);
      hash = Hashes.of(cell, row, hash);
    }
    return hash;
  }

  private long group(int c, InternalRow row) {
    RowCondition.Truth condition = conditions[c];
    if (condition != null && condition.of(row) != RowCondition.TRUE) {
      return Chunk.NO_GROUP;
    }
    long hash = hash(groups[c], row, 0) | Long.MIN_VALUE;
    Map<Long, List<String>> known = found.groups().get(c);
    if (!known.containsKey(hash)) {
      known.put(hash, Arrays.stream(groups[c]).map(cell -> Names.level(cell.value(row))).toList());
      Tallies.requireFewGroups(c, known.size());
    }
    return hash;
  }

  private void send(int target) {
    output.accept(
        new Chunk(target, partition, Arrays.copyOf(waiting[target], filled[target]), null));
    filled[target] = 0;
  }

  @Override
  public void finish() {
    if (!isFinished) {
      isFinished = true;
      IntStream.range(0, filled.length).filter(target -> filled[target] > 0).forEach(this::send);
      endPiece();
      output.accept(new Chunk(plan.targets(), partition, new long[0], Shared.carried(found)));
    }
  }
}
