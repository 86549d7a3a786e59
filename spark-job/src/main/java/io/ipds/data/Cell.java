package io.ipds.data;

import org.apache.spark.sql.catalyst.util.ArrayData;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.catalyst.InternalRow;
import java.util.Map;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.types.DecimalType;

/** One column of Spark's rows, read as a number whatever its numeric type. */
public final class Cell {
  private enum Kind { DOUBLE, FLOAT, LONG, INT, SHORT, BYTE, BOOLEAN, DECIMAL, OTHER }

  private static final Map<DataType, Kind> KINDS = Map.of(DataTypes.DoubleType, Kind.DOUBLE, DataTypes.FloatType, Kind.FLOAT, DataTypes.LongType, Kind.LONG,
      DataTypes.IntegerType, Kind.INT, DataTypes.ShortType, Kind.SHORT, DataTypes.ByteType, Kind.BYTE, DataTypes.BooleanType, Kind.BOOLEAN);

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

  public String name() { return name; }

  public int ordinal() { return ordinal; }

  public boolean isNull(InternalRow row) { return row.isNullAt(ordinal); }

  public double number(InternalRow row) {
    return switch (kind) {
      case DOUBLE -> row.getDouble(ordinal);
      case FLOAT -> row.getFloat(ordinal);
      case LONG -> (double) row.getLong(ordinal);
      case INT -> row.getInt(ordinal);
      case SHORT -> row.getShort(ordinal);
      case BYTE -> row.getByte(ordinal);
      case BOOLEAN -> row.getBoolean(ordinal) ? 1 : 0;
      case DECIMAL -> row.getDecimal(ordinal, ((DecimalType) type).precision(), ((DecimalType) type).scale()).toDouble();
      case OTHER -> throw new IllegalStateException(name + " is not numeric");
    };
  }

  /** Copies this column's cells of the batch's rows {@code first + order[i]}; none may be null. */
  public void gather(ColumnarBatch batch, int first, char[] order, double[] out) {
    ColumnVector column = batch.column(ordinal);
    if (kind == Kind.DOUBLE) {
      for (int i = 0; i < out.length; i++) { out[i] = column.getDouble(first + order[i]); }
    } else {
      for (int i = 0; i < out.length; i++) { out[i] = number(batch.getRow(first + order[i])); }
    }
  }

  /** A value that can be hashed. A string points into the row, and must be copied to be kept. */
  public Object value(InternalRow row) {
    return switch (kind) {
      case OTHER -> row.getUTF8String(ordinal);
      case LONG -> row.getLong(ordinal);
      case FLOAT -> row.getFloat(ordinal);
      case BOOLEAN -> row.getBoolean(ordinal);
      default -> number(row) + 0.0;
    };
  }

  /** Whether {@link #value} can read this type; any other must be cast to a string. */
  public static boolean isPlain(DataType type) { return KINDS.containsKey(type) || type instanceof DecimalType || type instanceof StringType; }

  public static boolean isVector(DataType type) { return type.equals(SQLDataTypes.VectorType()); }

  /** Passes on the stored entries of a Spark ML vector, and returns its size. */
  public int entries(InternalRow row, Entries each) {
    InternalRow vector = row.getStruct(ordinal, 4);
    ArrayData values = vector.getArray(3);
    boolean sparse = vector.getByte(0) == 0;
    ArrayData indices = sparse ? vector.getArray(2) : values;
    for (int k = 0, count = values.numElements(); k < count; k++) { each.accept(sparse ? indices.getInt(k) : k, values.getDouble(k)); }
    return sparse ? vector.getInt(1) : values.numElements();
  }

  /** Receives the entries of a vector. */
  public interface Entries {
    void accept(int index, double value);
  }
}
