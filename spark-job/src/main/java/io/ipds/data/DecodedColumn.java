package io.ipds.data;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.Decimal;
import org.apache.spark.sql.types.LongType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.vectorized.ColumnVector;
import org.apache.spark.sql.vectorized.ColumnarArray;
import org.apache.spark.sql.vectorized.ColumnarMap;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * One column of a batch that IPDS's own readers fill, and reuse for the next batch. Its arrays are
 * open, so that a packer can copy them whole.
 */
public final class DecodedColumn extends ColumnVector {
  /**
   * Every numeric type, and booleans as 0 and 1. Where a cell is null, it and the other arrays hold
   * anything.
   */
  public final double[] numbers;

  /** The exact values of a column of longs. */
  public final long[] longs;

  /** A text column's cells, as places in {@link #dictionary}. */
  public final int[] ids;

  public final boolean[] nulls;
  public int nullCount;

  /** It may grow. Where its entries change, another list takes its place. */
  public List<UTF8String> dictionary = new ArrayList<>();

  public DecodedColumn(DataType type, int capacity) {
    super(type);
    boolean isText = type instanceof StringType;
    numbers = new double[isText ? 0 : capacity];
    longs = new long[type instanceof LongType ? capacity : 0];
    ids = new int[isText ? capacity : 0];
    nulls = new boolean[capacity];
  }

  public void clearNulls() {
    if (nullCount > 0) {
      Arrays.fill(nulls, false);
    }
    nullCount = 0;
  }

  public void setNull(int row) {
    nulls[row] = true;
    nullCount++;
  }

  @Override
  public boolean hasNull() {
    return nullCount > 0;
  }

  @Override
  public int numNulls() {
    return nullCount;
  }

  @Override
  public boolean isNullAt(int row) {
    return nulls[row];
  }

  @Override
  public boolean getBoolean(int row) {
    return numbers[row] != 0;
  }

  @Override
  public byte getByte(int row) {
    return (byte) numbers[row];
  }

  @Override
  public short getShort(int row) {
    return (short) numbers[row];
  }

  @Override
  public int getInt(int row) {
    return (int) numbers[row];
  }

  @Override
  public long getLong(int row) {
    return longs[row];
  }

  @Override
  public float getFloat(int row) {
    return (float) numbers[row];
  }

  @Override
  public double getDouble(int row) {
    return numbers[row];
  }

  @Override
  public UTF8String getUTF8String(int row) {
    return dictionary.get(ids[row]);
  }

  @Override
  public byte[] getBinary(int row) {
    throw notPlain();
  }

  @Override
  public Decimal getDecimal(int row, int precision, int scale) {
    throw notPlain();
  }

  @Override
  public ColumnarArray getArray(int row) {
    throw notPlain();
  }

  @Override
  public ColumnarMap getMap(int row) {
    throw notPlain();
  }

  @Override
  public ColumnVector getChild(int ordinal) {
    throw notPlain();
  }

  private UnsupportedOperationException notPlain() {
    return new UnsupportedOperationException("the column holds " + type);
  }

  @Override
  public void close() {}
}
