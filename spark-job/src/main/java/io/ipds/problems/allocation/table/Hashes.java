package io.ipds.problems.allocation.table;

import io.ipds.data.Cell;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.XXH64;
import org.apache.spark.unsafe.types.UTF8String;

/** Hashes of cells and of rows' numbers. Stored prices depend on their every bit. */
public final class Hashes {
  private Hashes() {}

  /** A number from 0 up to 1 that looks random, and is the same for the same row and seed. */
  public static double ticket(long row, long seed) {
    return (XXH64.hashLong(row, seed) >>> 11) * 0x1p-53;
  }

  /** The cell must not be empty. */
  static long of(Cell cell, InternalRow row, long seed) {
    Object value = cell.value(row);
    if (value instanceof Long whole) {
      return XXH64.hashLong(whole, seed);
    }
    if (value instanceof Number number) {
      return XXH64.hashLong(Double.doubleToLongBits(number.doubleValue()), seed);
    }
    return XXH64.hashUTF8String(
        value instanceof UTF8String text ? text : UTF8String.fromString(value.toString()), seed);
  }
}
