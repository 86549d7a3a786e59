package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import java.io.Serializable;
import java.util.Arrays;
import java.util.Optional;

/**
 * Numbers in 1, 2 or 4 bytes each, with no loss: as whole numbers over a power of ten, or as
 * floats. Counts, flags and prices are of this kind.
 */
final class NarrowCells implements Serializable {
  private static final long serialVersionUID = 1;
  private static final double[] POWERS = {1, 10, 100, 1e3, 1e4, 1e5, 1e6};

  /** Looking a byte up is quicker than converting it. */
  private static final double[] BYTE_VALUES = Doubles.of(256, value -> value);

  /** Below this, a cell times its power of ten is rounded by far less than a half. */
  private static final double LARGEST = 0x1p48;

  /** A cell is (least + its entry) / divisor. Only one of the arrays has entries. */
  private final double least;

  private final double divisor;
  private final byte[] bytes;
  private final char[] chars;
  private final int[] ints;
  private final float[] floats;

  private NarrowCells(double[] cells, double least, double range, double divisor) {
    this.least = least;
    this.divisor = divisor;
    int n = cells.length;
    bytes = new byte[range <= 255 ? n : 0];
    chars = new char[range > 255 && range <= Character.MAX_VALUE ? n : 0];
    ints = new int[range > Character.MAX_VALUE && range <= Integer.MAX_VALUE ? n : 0];
    floats = new float[range > Integer.MAX_VALUE ? n : 0];
    if (bytes.length > 0) {
      narrow(cells, least, divisor, bytes);
    }
    if (chars.length > 0) {
      narrow(cells, least, divisor, chars);
    }
    Arrays.setAll(ints, i -> (int) (Math.rint(cells[i] * divisor) - least));
    for (int i = 0; i < floats.length; i++) {
      floats[i] = (float) cells[i];
    }
  }

  private static void narrow(double[] cells, double least, double divisor, byte[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = (byte) whole(cells[i] * divisor - least);
    }
  }

  private static void narrow(double[] cells, double least, double divisor, char[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = (char) whole(cells[i] * divisor - least);
    }
  }

  /** The low bits of the nearest whole number. A cast takes several times as long. */
  private static long whole(double value) {
    return Double.doubleToRawLongBits(value + 0x1.8p52);
  }

  /**
   * Empty if the cells need all 8 bytes. They lie from {@code min} to {@code max}, and none is NaN.
   */
  static Optional<NarrowCells> of(double[] cells, double min, double max) {
    for (double power : POWERS) {
      double least = Math.rint(min * power);
      double range = Math.rint(max * power) - least;
      if (range <= Integer.MAX_VALUE && Math.abs(least) < LARGEST && areWholeOver(cells, power)) {
        return Optional.of(new NarrowCells(cells, least, range, power));
      }
    }
    return areFloats(cells)
        ? Optional.of(new NarrowCells(cells, 0, Double.POSITIVE_INFINITY, 1))
        : Optional.empty();
  }

  private static boolean areWholeOver(double[] cells, double power) {
    for (double cell : cells) {
      if ((power == 1 ? Math.rint(cell) : Math.rint(cell * power) / power) != cell) {
        return false;
      }
    }
    return true;
  }

  private static boolean areFloats(double[] cells) {
    for (double cell : cells) {
      if ((float) cell != cell) {
        return false;
      }
    }
    return true;
  }

  double get(int i) {
    return (least
            + (bytes.length > 0
                ? (double) (bytes[i] & 0xff)
                : chars.length > 0
                    ? (double) chars[i]
                    : ints.length > 0 ? (double) ints[i] : (double) floats[i]))
        / divisor;
  }

  /**
   * Writes each cell from {@code from} up to {@code to}, less the offset, to the same place of
   * {@code out}.
   */
  void copy(int from, int to, double offset, double[] out) {
    if (bytes.length > 0) {
      widen(bytes, from, to, out);
    }
    if (chars.length > 0) {
      widen(chars, from, to, out);
    }
    for (int i = from; i < Math.min(to, ints.length); i++) {
      out[i] = ints[i];
    }
    for (int i = from; i < Math.min(to, floats.length); i++) {
      out[i] = floats[i];
    }
    if (least != 0 || divisor != 1 || offset != 0) {
      rescale(least, divisor, offset, from, to, out);
    }
  }

  private static void widen(byte[] bytes, int from, int to, double[] out) {
    for (int i = from; i < to; i++) {
      out[i] = BYTE_VALUES[bytes[i] & 0xff];
    }
  }

  /** Puts each entry into the low bits of 2^52, which is quicker than converting it. */
  private static void widen(char[] chars, int from, int to, double[] out) {
    for (int i = from; i < to; i++) {
      out[i] = Double.longBitsToDouble(0x4330000000000000L | chars[i]) - 0x1p52;
    }
  }

  private static void rescale(
      double least, double divisor, double offset, int from, int to, double[] out) {
    for (int i = from; i < to; i++) {
      out[i] = (least + out[i]) / divisor - offset;
    }
  }

  long bytes() {
    return bytes.length + 2L * chars.length + 4L * (ints.length + floats.length) + 100;
  }
}
