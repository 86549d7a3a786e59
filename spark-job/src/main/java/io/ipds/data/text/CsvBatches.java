package io.ipds.data.text;

import io.ipds.data.DecodedColumn;
import io.ipds.data.RowLocation;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.sql.vectorized.ColumnarBatchRow;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * Reads a split of a CSV file into columns. An ordinary line goes straight from its bytes. Any
 * other, and any that is to be refused, is left to {@link CsvParser}, which so stays the one
 * definition of what a line means.
 */
final class CsvBatches implements Lines.ByteReader {
  private static final int MAX_ROWS = 4096;
  private static final int MAX_CELLS = 1 << 20;

  /** A text column forgets its dictionary beyond this many entries. */
  private static final int MAX_DICTIONARY = 1 << 16;

  private static final int NULL = -1;

  private final CsvParser parser;
  private final Lines lines;
  private final Supplier<Optional<Row>> slowRows;
  private final DecodedColumn[] columns;
  private final ColumnarBatch batch;
  private final long[] lineOfRow;
  private final boolean readsBytes;

  /**
   * Whether digits can be taken as a number without asking whether they stand for an empty cell.
   */
  private final boolean trustsDigits;

  /** By column of the file: its place among the kept ones, or -1. */
  private final int[] placeOf;

  /** By kept column: the id of each text, and of each spelling of it in the file. */
  private final List<Map<String, Integer>> ids = new ArrayList<>();

  private final RawCellCache[] rawIds;

  private final byte separator;
  private final byte decimal;
  private int rows;

  /** The kept columns that are empty in the current line. */
  private final int[] emptyColumns;

  private int emptyCount;

  CsvBatches(CsvParser parser, Lines lines, StructType schema) {
    this.parser = parser;
    this.lines = lines;
    slowRows = parser.over(lines);
    int capacity = Math.max(16, Math.min(MAX_ROWS, MAX_CELLS / Math.max(1, schema.size())));
    columns =
        Arrays.stream(schema.fields())
            .map(field -> new DecodedColumn(field.dataType(), capacity))
            .toArray(DecodedColumn[]::new);
    batch = new ColumnarBatch(columns);
    lineOfRow = new long[capacity];
    rawIds = new RawCellCache[columns.length];
    emptyColumns = new int[columns.length];
    placeOf = new int[parser.names().size()];
    Arrays.fill(placeOf, -1);
    for (int k = 0; k < columns.length; k++) {
      rawIds[k] = new RawCellCache();
      ids.add(new HashMap<>());
      if (parser.kept()[k] < placeOf.length) {
        placeOf[parser.kept()[k]] = k;
      }
    }
    separator = (byte) parser.separator();
    decimal = (byte) parser.cells().decimal();
    readsBytes =
        parser.separator() < 128
            && !String.valueOf(parser.separator()).matches("[- .0-9\\\\]")
            && lines.charset().name().matches("UTF-8|US-ASCII|ISO-8859-\\d+|windows-125\\d");
    trustsDigits =
        parser.cells().missing().stream()
            .allMatch(word -> Double.isNaN(Numbers.parse(word, parser.cells().decimal())));
    // Packers refuse a cell while they look at the batch's one row object.
    batch.setNumRows(1);
    ColumnarBatchRow current = (ColumnarBatchRow) batch.getRow(0);
    RowLocation.follow(() -> lines.placeOf(lineOfRow[current.rowId]));
  }

  Optional<ColumnarBatch> next() {
    for (int k = 0; k < columns.length; k++) {
      columns[k].clearNulls();
      if (Math.max(rawIds[k].size(), columns[k].dictionary.size()) > MAX_DICTIONARY) {
        columns[k].dictionary = new ArrayList<>();
        ids.get(k).clear();
        rawIds[k] = new RawCellCache();
      }
    }
    for (rows = 0; rows < lineOfRow.length && readRow(); rows++) {
      lineOfRow[rows] = lines.number();
    }
    batch.setNumRows(rows);
    return Optional.of(batch).filter(filled -> rows > 0);
  }

  private boolean readRow() {
    // A batch's first row is read slowly, and gives the others the cells that come from the file's
    // folders.
    if (readsBytes && rows > 0 && lines.offerNext(this)) {
      for (int e = 0; e < emptyCount; e++) {
        columns[emptyColumns[e]].setNull(rows);
      }
      for (int k = columns.length - 1; k >= 0 && parser.kept()[k] >= placeOf.length; k--) {
        repeatFirstRow(columns[k]);
      }
      return true;
    }
    Optional<Row> row = slowRows.get();
    for (int k = 0; k < columns.length && row.isPresent(); k++) {
      Object cell = row.get().get(k);
      if (cell == null) {
        columns[k].setNull(rows);
      } else if (cell instanceof String text) {
        columns[k].ids[rows] = idOf(k, text);
      } else {
        columns[k].numbers[rows] = (Double) cell;
      }
    }
    return row.isPresent();
  }

  private void repeatFirstRow(DecodedColumn column) {
    if (column.nulls[0]) {
      column.setNull(rows);
    } else if (column.ids.length > 0) {
      column.ids[rows] = column.ids[0];
    } else {
      column.numbers[rows] = column.numbers[0];
    }
  }

  private int idOf(int k, String text) {
    return ids.get(k)
        .computeIfAbsent(
            text,
            fresh -> {
              columns[k].dictionary.add(UTF8String.fromString(fresh));
              return columns[k].dictionary.size() - 1;
            });
  }

  @Override
  public boolean takes(byte[] bytes, int from, int to) {
    emptyCount = 0;
    boolean isBlank = true;
    int at = from;
    for (int k : placeOf) {
      if (at > to) {
        return false;
      }
      int end =
          k >= 0 && trustsDigits && columns[k].ids.length == 0
              ? readDigits(columns[k].numbers, bytes, at, to)
              : -1;
      if (end >= 0) {
        isBlank = false;
      } else {
        end = endOfCell(bytes, at, to);
        int quotes = end > at && bytes[at] == '"' ? 1 : 0;
        if (end < 0 || !readCell(k, bytes, at + quotes, end - quotes)) {
          return false;
        }
        isBlank &= end - at <= 2 * quotes || bytes[end - quotes - 1] <= ' ';
      }
      at = end + 1;
    }
    return at > to && !isBlank;
  }

  /**
   * Reads a cell of a few digits as {@link Numbers#parse} does, and returns its end; -1 for any
   * other cell.
   */
  private int readDigits(double[] numbers, byte[] bytes, int from, int to) {
    int at = from < to && bytes[from] == ' ' ? from + 1 : from;
    boolean negative = at < to && bytes[at] == '-';
    long digits = 0;
    int count = 0;
    int point = -1;
    for (at += negative ? 1 : 0; at < to; at++) {
      int mark = bytes[at];
      if (mark >= '0' && mark <= '9') {
        digits = 10 * digits + (mark - '0');
        count++;
      } else if (mark == separator) {
        break;
      } else if (mark == decimal && point < 0) {
        point = count;
      } else {
        return -1;
      }
    }
    if (count == 0 || count > Numbers.EXACT_DIGITS) {
      return -1;
    }
    double value = point < 0 ? (double) digits : Numbers.withDecimals(digits, count - point);
    numbers[rows] = negative ? -value : value;
    return at;
  }

  /** -1 unless the cell has no quote, or is all in one pair of them and has no backslash. */
  private int endOfCell(byte[] bytes, int from, int to) {
    boolean isQuoted = from < to && bytes[from] == '"';
    int at = isQuoted ? from + 1 : from;
    while (at < to && bytes[at] != '"' && bytes[at] != (isQuoted ? '\\' : separator)) {
      at++;
    }
    if (isQuoted && (at == to || bytes[at++] != '"')) {
      return -1;
    }
    return at == to || bytes[at] == separator ? at : -1;
  }

  /** Takes the bytes inside any quotes. False if the parser must look at the line. */
  private boolean readCell(int k, byte[] bytes, int from, int to) {
    if (k < 0) {
      return isAscii(bytes, from, to) || decoded(bytes, from, to).indexOf('\uFFFD') < 0;
    }
    if (columns[k].ids.length == 0) {
      return readNumber(k, CsvRecords.trimmed(decoded(bytes, from, to)));
    }
    int id = rawIds[k].get(bytes, from, to);
    if (id == RawCellCache.UNKNOWN) {
      String cell = CsvRecords.trimmed(decoded(bytes, from, to));
      if (cell.indexOf('\uFFFD') >= 0) {
        return false;
      }
      id = parser.isEmpty(k, cell) ? NULL : idOf(k, parser.text().read(cell));
      rawIds[k].put(Arrays.copyOfRange(bytes, from, to), id);
    }
    columns[k].ids[rows] = id;
    if (id == NULL) {
      emptyColumns[emptyCount++] = k;
    }
    return true;
  }

  private boolean readNumber(int k, String cell) {
    if (parser.isEmpty(k, cell)) {
      emptyColumns[emptyCount++] = k;
      return true;
    }
    columns[k].numbers[rows] = parser.cells().number(cell);
    return !Double.isNaN(columns[k].numbers[rows]);
  }

  private String decoded(byte[] bytes, int from, int to) {
    return new String(bytes, from, to - from, lines.charset());
  }

  private static boolean isAscii(byte[] bytes, int from, int to) {
    int all = 0;
    for (int at = from; at < to; at++) {
      all |= bytes[at];
    }
    return all >= 0;
  }
}
