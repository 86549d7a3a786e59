package io.ipds.data.parquet;

import io.ipds.data.DecodedColumn;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.parquet.format.DataPageHeaderV2;
import org.apache.parquet.format.Encoding;
import org.apache.parquet.format.PageHeader;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.schema.PrimitiveType;
import org.apache.parquet.schema.PrimitiveType.PrimitiveTypeName;
import org.apache.parquet.schema.Type;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Decodes one plain column of a file into a {@link DecodedColumn}, a batch at a time. Text stays in
 * its dictionary.
 */
final class ColumnDecoder {
  /**
   * RLE and BIT_PACKED are listed for the levels, and the second only for those that a flat column
   * does not store.
   */
  private static final Set<String> ENCODINGS =
      Set.of("PLAIN", "PLAIN_DICTIONARY", "RLE_DICTIONARY", "RLE", "BIT_PACKED");

  private final Pages pages;
  private final PrimitiveTypeName type;
  private final boolean isOptional;
  private final DecodedColumn column;
  private final int[] levels;
  private final int[] ids;
  private DecodedColumn dictionary;

  /**
   * Of the current page: its rows that are left, which of them have a value, and those values, as
   * integers or else plain.
   */
  private int left;

  private @Nullable PackedIntegers presence;
  private @Nullable PackedIntegers integers;
  private boolean usesDictionary;
  private ByteBuffer plain = ByteBuffer.allocate(0);
  private int booleansRead;

  ColumnDecoder(Pages.Input input, PrimitiveType stored, DecodedColumn column) {
    pages = new Pages(input);
    type = stored.getPrimitiveTypeName();
    isOptional = stored.isRepetition(Type.Repetition.OPTIONAL);
    this.column = column;
    levels = new int[column.nulls.length];
    ids = new int[levels.length];
    dictionary = new DecodedColumn(column.dataType(), 0);
  }

  static boolean canRead(ColumnChunkMetaData chunk) {
    Set<String> encodings =
        chunk.getEncodings().stream().map(Enum::name).collect(Collectors.toSet());
    return Pages.CODECS.contains(chunk.getCodec())
        && ENCODINGS.containsAll(encodings)
        && (encodings.contains("RLE")
            || !encodings.contains("BIT_PACKED")
            || chunk.getPrimitiveType().isRepetition(Type.Repetition.REQUIRED));
  }

  void begin(ColumnChunkMetaData chunk) throws EOFException {
    pages.begin(chunk);
    left = 0;
    dictionary = new DecodedColumn(column.dataType(), 0);
  }

  void read(int rows) throws IOException {
    column.clearNulls();
    for (int done = 0; done < rows; ) {
      while (left == 0) {
        nextPage();
      }
      if (done == 0) {
        column.dictionary = usesDictionary ? dictionary.dictionary : new ArrayList<>();
      }
      int n = Math.min(left, rows - done);
      if (presence == null || presence.skipsRunOf(1, n)) {
        readValues(done, n);
      } else {
        readWithNulls(presence, done, n);
      }
      left -= n;
      done += n;
    }
  }

  private void nextPage() throws IOException {
    PageHeader header = pages.next();
    plain =
        ByteBuffer.wrap(pages.bytes(), 0, header.getUncompressed_page_size())
            .order(ByteOrder.LITTLE_ENDIAN);
    booleansRead = 0;
    if (header.isSetDictionary_page_header()) {
      int size = header.getDictionary_page_header().getNum_values();
      if (size < 0 || size > plain.limit()) {
        throw new EOFException("a dictionary ends before its entries do");
      }
      dictionary = new DecodedColumn(column.dataType(), size);
      readPlain(dictionary, 0, size);
    } else if (header.isSetData_page_header()) {
      left = header.getData_page_header().getNum_values();
      presence = isOptional ? packed(plain.getInt(), 1) : null;
      beginValues(header.getData_page_header().getEncoding());
    } else if (header.isSetData_page_header_v2()) {
      DataPageHeaderV2 second = header.getData_page_header_v2();
      left = second.getNum_values();
      plain.position(second.getRepetition_levels_byte_length());
      PackedIntegers stated = packed(second.getDefinition_levels_byte_length(), 1);
      presence = isOptional ? stated : null;
      beginValues(second.getEncoding());
    }
    if (left < 0) {
      throw new IOException("a page states " + left + " values");
    }
  }

  /** Takes the page's next bytes. */
  private PackedIntegers packed(int length, int width) {
    int from = plain.position();
    plain.position(from + length);
    return new PackedIntegers(pages.bytes(), from, from + length, width);
  }

  private void beginValues(Encoding encoding) {
    usesDictionary = encoding == Encoding.PLAIN_DICTIONARY || encoding == Encoding.RLE_DICTIONARY;
    if (encoding == Encoding.PLAIN || !plain.hasRemaining()) {
      integers = null;
    } else if (usesDictionary) {
      int width = plain.get();
      integers = packed(plain.remaining(), width);
    } else if (encoding == Encoding.RLE && type == PrimitiveTypeName.BOOLEAN) {
      integers = packed(plain.getInt(), 1);
    } else {
      throw new IllegalStateException(
          "a page has the encoding " + encoding + ", which the footer does not list");
    }
  }

  private void readWithNulls(PackedIntegers present, int at, int n) {
    present.read(levels, n);
    int count = 0;
    for (int i = 0; i < n; i++) {
      count += levels[i];
    }
    readValues(at, count);
    for (int i = n - 1; i >= count; i--) {
      if (levels[i] == 0) {
        column.setNull(at + i);
      } else {
        move(at + --count, at + i);
      }
    }
  }

  private void move(int from, int to) {
    if (type == PrimitiveTypeName.BINARY) {
      column.ids[to] = column.ids[from];
    } else {
      column.numbers[to] = column.numbers[from];
    }
    if (type == PrimitiveTypeName.INT64) {
      column.longs[to] = column.longs[from];
    }
  }

  private void readValues(int at, int n) {
    if (integers == null) {
      readPlain(column, at, n);
      return;
    }
    integers.read(ids, n);
    if (type == PrimitiveTypeName.BINARY) {
      lookUpText(at, n);
      return;
    }
    double[] numbers = usesDictionary ? dictionary.numbers : new double[] {0, 1};
    for (int i = 0; i < n; i++) {
      column.numbers[at + i] = numbers[ids[i]];
    }
    for (int i = 0; i < n && type == PrimitiveTypeName.INT64; i++) {
      column.longs[at + i] = dictionary.longs[ids[i]];
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private void lookUpText(int at, int n) {
    if (column.dictionary == dictionary.dictionary) {
      for (int i = 0, size = dictionary.ids.length; i < n; i++) {
        column.ids[at + i] = Objects.checkIndex(ids[i], size);
      }
    } else {
      for (int i = 0; i < n; i++) {
        append(column, at + i, dictionary.dictionary.get(ids[i]));
      }
    }
  }

  private static void append(DecodedColumn into, int row, UTF8String text) {
    into.ids[row] = into.dictionary.size();
    into.dictionary.add(text);
  }

  private void readPlain(DecodedColumn into, int at, int n) {
    double[] numbers = into.numbers;
    switch (type) {
      case DOUBLE -> {
        plain.asDoubleBuffer().get(numbers, at, n);
        plain.position(plain.position() + Double.BYTES * n);
      }
      case FLOAT -> {
        for (int i = at; i < at + n; i++) {
          numbers[i] = plain.getFloat();
        }
      }
      case INT32 -> {
        for (int i = at; i < at + n; i++) {
          numbers[i] = plain.getInt();
        }
      }
      case INT64 -> {
        for (int i = at; i < at + n; i++) {
          into.longs[i] = plain.getLong();
          numbers[i] = (double) into.longs[i];
        }
      }
      case BOOLEAN -> {
        for (int i = at; i < at + n; i++, booleansRead++) {
          numbers[i] = (plain.get(plain.position() + booleansRead / 8) >> (booleansRead % 8)) & 1;
        }
      }
      default -> {
        for (int i = at; i < at + n; i++) {
          int length = plain.getInt();
          int from = plain.position();
          plain.position(from + length);
          append(
              into,
              i,
              UTF8String.fromBytes(Arrays.copyOfRange(pages.bytes(), from, from + length)));
        }
      }
    }
  }
}
