package io.ipds.problems.learning.load;

import io.ipds.data.Cell;
import io.ipds.data.DecodedColumn;
import io.ipds.data.Names;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.execution.vectorized.WritableColumnVector;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * One column of the block that is being packed, with its distinct values numbered from 1 as they
 * come. 0 is an empty cell.
 */
final class CodedColumn {
  /** Blocks share the spellings of up to this many values. */
  private static final int MAX_REMEMBERED = 1 << 17;

  private static final int SMALL_NUMBERS = 1024;

  /** A value, with its code in the last block that had it. */
  private static final class Level {
    final String spelling;
    long block = -1;
    char code;

    Level(String spelling) {
      this.spelling = spelling;
    }
  }

  final Cell cell;
  final char[] codes;
  private final Map<Object, Level> known = new HashMap<>();
  private final List<String> spellings = new ArrayList<>();
  private long block;

  /**
   * These spare the hashing: the levels by the ids of a file's dictionary, and by value for small
   * whole numbers.
   */
  private @Nullable Level[] byId = new Level[0];

  private Object dictionary = this;
  private final @Nullable Level[] byNumber = new Level[SMALL_NUMBERS];

  private final double[] numbers;
  private final int[] ids;

  CodedColumn(StructType schema, String name, int rows) {
    cell = new Cell(schema, name);
    codes = new char[rows];
    numbers = new double[cell.isText() ? 0 : rows];
    ids = new int[cell.isText() ? rows : 0];
  }

  void add(int at, InternalRow row) {
    codes[at] = cell.isNull(row) ? 0 : codeOf(levelOf(row));
  }

  /** Codes n rows of a batch, from the place {@code at} on. */
  void add(int at, ColumnarBatch batch, int from, int n) {
    ColumnVector column = batch.column(cell.ordinal());
    if (!cell.isText()) {
      cell.copy(batch, from, n, numbers, 0);
      addNumbers(at, batch, from, n);
    } else if (column instanceof DecodedColumn decoded) {
      System.arraycopy(decoded.ids, from, ids, 0, n);
      addIds(at, batch, from, n, decoded.dictionary);
    } else if (column instanceof WritableColumnVector vector && vector.hasDictionary()) {
      // Spark does not say when its dictionary changes.
      Arrays.setAll(ids, i -> i < n ? vector.getDictionaryIds().getDictId(from + i) : 0);
      addIds(at, batch, from, n, new Object());
    } else {
      for (int i = 0; i < n; i++) {
        add(at + i, batch.getRow(from + i));
      }
    }
  }

  private void addNumbers(int at, ColumnarBatch batch, int from, int n) {
    for (int i = 0; i < n; i++) {
      int small = (int) numbers[i];
      // The float -0.0 is a value of its own.
      if (small >= 0 && small < SMALL_NUMBERS && Double.compare(small, numbers[i]) == 0) {
        Level level = byNumber[small];
        if (level == null) {
          level = levelOf(batch.getRow(from + i));
          byNumber[small] = level;
        }
        codes[at + i] = codeOf(level);
      } else {
        add(at + i, batch.getRow(from + i));
      }
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private void addIds(int at, ColumnarBatch batch, int from, int n, Object theirDictionary) {
    if (theirDictionary != dictionary) {
      Arrays.fill(byId, null);
      dictionary = theirDictionary;
    }
    ColumnVector column = batch.column(cell.ordinal());
    boolean hasNull = column.hasNull();
    for (int i = 0; i < n; i++) {
      if (hasNull && column.isNullAt(from + i)) {
        codes[at + i] = 0;
      } else {
        Level level = ids[i] < byId.length ? byId[ids[i]] : null;
        codes[at + i] = codeOf(level != null ? level : remember(ids[i], batch.getRow(from + i)));
      }
    }
  }

  private Level remember(int id, InternalRow row) {
    byId = id < byId.length ? byId : Arrays.copyOf(byId, 2 * id + 16);
    Level level = levelOf(row);
    byId[id] = level;
    return level;
  }

  private Level levelOf(InternalRow row) {
    Object value = cell.value(row);
    Level level = known.get(value);
    if (level == null) {
      level = new Level(Names.level(value));
      known.put(
          value instanceof UTF8String text ? UTF8String.fromBytes(text.getBytes().clone()) : value,
          level);
    }
    return level;
  }

  private char codeOf(Level level) {
    if (level.block != block) {
      spellings.add(level.spelling);
      level.block = block;
      level.code = (char) spellings.size();
    }
    return level.code;
  }

  /** The highest code so far. */
  int count() {
    return spellings.size();
  }

  String spelling(int code) {
    return spellings.get(code - 1);
  }

  /** The spellings, in the order of their codes. The next block then begins. */
  String[] drain() {
    String[] all = spellings.toArray(new String[0]);
    spellings.clear();
    block++;
    if (known.size() > MAX_REMEMBERED) {
      known.clear();
      Arrays.fill(byId, null);
      Arrays.fill(byNumber, null);
    }
    return all;
  }
}
