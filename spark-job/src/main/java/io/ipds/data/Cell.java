package io.ipds.data;

import io.ipds.data.text.Numbers;
import io.ipds.solver.Refusal;
import java.math.BigDecimal;
import java.util.Map;
import java.util.function.Function;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.DecimalType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** One column of Spark's rows, read as a number whatever its numeric type. */
public sealed class Cell permits DateCell {
  private enum Kind {
    DOUBLE,
    FLOAT,
    LONG,
    INT,
    SHORT,
    BYTE,
    BOOLEAN,
    DECIMAL,
    OTHER
  }

  private static final Map<DataType, Kind> KINDS =
      Map.of(
          DataTypes.DoubleType,
          Kind.DOUBLE,
          DataTypes.FloatType,
          Kind.FLOAT,
          DataTypes.LongType,
          Kind.LONG,
          DataTypes.IntegerType,
          Kind.INT,
          DataTypes.ShortType,
          Kind.SHORT,
          DataTypes.ByteType,
          Kind.BYTE,
          DataTypes.BooleanType,
          Kind.BOOLEAN);

  /** Numbers of at most this many digits are different doubles. */
  private static final int DIGITS_OF_A_DOUBLE = 15;

  private final String name;
  private final int ordinal;
  private final DataType type;
  private final Kind kind;

  public Cell(StructType columns, String name) {
    this.name = name;
    ordinal = columns.fieldIndex(name);
    type = columns.fields()[ordinal].dataType();
    kind = type instanceof DecimalType ? Kind.DECIMAL : KINDS.getOrDefault(type, Kind.OTHER);
  }

  public String name() {
    return name;
  }

  public int ordinal() {
    return ordinal;
  }

  public boolean isNull(InternalRow row) {
    return row.isNullAt(ordinal);
  }

  public double number(InternalRow row) {
    return switch (kind) {
      case DOUBLE -> row.getDouble(ordinal);
      case FLOAT -> row.getFloat(ordinal);
      case LONG -> (double) row.getLong(ordinal);
      case INT -> row.getInt(ordinal);
      case SHORT -> row.getShort(ordinal);
      case BYTE -> row.getByte(ordinal);
      case BOOLEAN -> row.getBoolean(ordinal) ? 1 : 0;
      case DECIMAL -> decimal(row).toDouble();
      case OTHER -> throw new IllegalStateException(name + " is not numeric");
    };
  }

  /**
   * Copies n of a batch's cells to {@code out}, from the place {@code at} on, with NaN for a null.
   * Returns whether all the others are finite.
   */
  public boolean copy(ColumnarBatch batch, int from, int n, double[] out, int at) {
    ColumnVector column = batch.column(ordinal);
    if (column.hasNull()) {
      return copyByRows(batch, from, n, out, at);
    }
    if (column instanceof DecodedColumn decoded) {
      System.arraycopy(decoded.numbers, from, out, at, n);
    } else if (kind == Kind.DOUBLE) {
      for (int i = 0; i < n; i++) {
        out[at + i] = column.getDouble(from + i);
      }
    } else if (kind == Kind.INT) {
      for (int i = 0; i < n; i++) {
        out[at + i] = column.getInt(from + i);
      }
    } else {
      return copyByRows(batch, from, n, out, at);
    }
    return (kind != Kind.DOUBLE && kind != Kind.FLOAT) || areFinite(out, at, at + n);
  }

  private boolean copyByRows(ColumnarBatch batch, int from, int n, double[] out, int at) {
    boolean finite = true;
    for (int i = 0; i < n; i++) {
      InternalRow row = batch.getRow(from + i);
      out[at + i] = isNull(row) ? Double.NaN : number(row);
      finite &= isNull(row) || Double.isFinite(out[at + i]);
    }
    return finite;
  }

  private static boolean areFinite(double[] values, int from, int to) {
    for (int i = from; i < to; i++) {
      if (!Double.isFinite(values[i])) {
        return false;
      }
    }
    return true;
  }

  public boolean hasNull(ColumnarBatch batch) {
    return batch.column(ordinal).hasNull();
  }

  public boolean isText() {
    return kind == Kind.OTHER;
  }

  /** A value that can be hashed. A string points into the row, and must be copied to be kept. */
  public Object value(InternalRow row) {
    return switch (kind) {
      case OTHER -> row.getUTF8String(ordinal);
      case LONG -> row.getLong(ordinal);
      case FLOAT -> row.getFloat(ordinal);
      case BOOLEAN -> row.getBoolean(ordinal);
      case DECIMAL -> exactly(decimal(row).toJavaBigDecimal());
      default -> number(row) + 0.0;
    };
  }

  private Decimal decimal(InternalRow row) {
    return row.getDecimal(ordinal, ((DecimalType) type).precision(), ((DecimalType) type).scale());
  }

  /** The double that stands for just this number, or else its digits. */
  private static Object exactly(BigDecimal number) {
    double nearest = number.doubleValue();
    boolean isKept =
        number.precision() <= DIGITS_OF_A_DOUBLE
            || (Math.abs(nearest) < 1e15 && BigDecimal.valueOf(nearest).compareTo(number) == 0);
    return isKept ? (Object) nearest : number.stripTrailingZeros().toPlainString();
  }

  /** A bound: {@code none} where the cell is empty, or an infinity of that sign, also as text. */
  public double bound(InternalRow row, double none, Function<String, Refusal> refusal) {
    if (isNull(row)) {
      return none;
    }
    double value =
        kind == Kind.OTHER ? spelledBound(value(row).toString().strip(), none) : number(row);
    if (Double.isNaN(value) || value == -none) {
      throw refusal.apply(
          "'"
              + Names.brief(value(row).toString())
              + "' cannot be this bound: write a number, or leave the cell empty for no bound");
    }
    return value;
  }

  private static double spelledBound(String text, double none) {
    double value = text.isEmpty() ? none : Numbers.parse(text, '.');
    return Double.isNaN(value) ? Numbers.infinity(text) : value;
  }

  /** The column, cast to a string unless {@link #value} can read it as it is. */
  public static Column plain(StructField field) {
    return isPlain(field.dataType())
        ? Names.quoted(field.name())
        : Names.quoted(field.name()).cast("string").as(field.name());
  }

  public static boolean isPlain(DataType type) {
    return KINDS.containsKey(type) || type instanceof DecimalType || type instanceof StringType;
  }

  public static boolean isVector(DataType type) {
    return type.equals(SQLDataTypes.VectorType());
  }

  /** Passes on the stored entries of a Spark ML vector, and returns its size. */
  public int entries(InternalRow row, Entries each) {
    InternalRow vector = row.getStruct(ordinal, 4);
    ArrayData values = vector.getArray(3);
    boolean sparse = vector.getByte(0) == 0;
    ArrayData indices = sparse ? vector.getArray(2) : values;
    for (int k = 0, count = values.numElements(); k < count; k++) {
      each.accept(sparse ? indices.getInt(k) : k, values.getDouble(k));
    }
    return sparse ? vector.getInt(1) : values.numElements();
  }

  /** Receives the entries of a vector. */
  public interface Entries {
    void accept(int index, double value);
  }
}
