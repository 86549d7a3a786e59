package io.ipds.data.parquet;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.Arrays;

/**
 * Decodes Parquet's hybrid of run lengths and bit packing, in which it keeps nulls, dictionary ids
 * and some booleans.
 */
final class PackedIntegers {
  /** The array must have this many bytes after the data, since it is read in whole words. */
  static final int PADDING = 8;

  private static final VarHandle WORDS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);

  private final byte[] bytes;
  private final int end;
  private final int width;
  private int at;

  /**
   * What is left of the current run: one value that is repeated, or packed values from some bit on.
   */
  private int left;

  private boolean isPacked;
  private int repeated;
  private long bit;

  PackedIntegers(byte[] bytes, int from, int end, int width) {
    if (width > Integer.SIZE || width < 0) {
      throw new IllegalStateException("a page has integers of " + width + " bits");
    }
    this.bytes = bytes;
    this.at = from;
    this.end = end;
    this.width = width;
  }

  /** Passes over the next n values if they lie in one run of this value. */
  boolean skipsRunOf(int value, int n) {
    if (left == 0) {
      beginRun();
    }
    boolean skips = !isPacked && repeated == value && left >= n;
    left -= skips ? n : 0;
    return skips;
  }

  void read(int[] out, int n) {
    for (int done = 0; done < n; ) {
      if (left == 0) {
        beginRun();
      }
      int count = Math.min(left, n - done);
      if (isPacked) {
        unpack(out, done, count);
      } else {
        Arrays.fill(out, done, done + count, repeated);
      }
      left -= count;
      done += count;
    }
  }

  private void unpack(int[] out, int from, int count) {
    long mask = (1L << width) - 1;
    long next = bit;
    if (next + (long) count * width > 8L * end) {
      throw endsEarly();
    }
    for (int i = from; i < from + count; i++, next += width) {
      out[i] = (int) (((long) WORDS.get(bytes, (int) (next >>> 3)) >>> (next & 7)) & mask);
    }
    bit = next;
  }

  private void beginRun() {
    int header = 0;
    int part;
    int shift = 0;
    do {
      if (at >= end) {
        throw endsEarly();
      }
      part = bytes[at++];
      header |= (part & 0x7f) << shift;
      shift += 7;
    } while (part < 0);
    isPacked = (header & 1) == 1;
    left = isPacked ? Math.multiplyExact(header >>> 1, 8) : header >>> 1;
    bit = 8L * at;
    if (isPacked) {
      at = Math.addExact(at, Math.multiplyExact(header >>> 1, width));
    } else {
      readRepeated();
    }
  }

  /** It fills whole bytes. */
  private void readRepeated() {
    int length = (width + 7) / 8;
    long value = (long) WORDS.get(bytes, at) & ((1L << (8 * length)) - 1);
    at += length;
    if (at > end) {
      throw endsEarly();
    }
    if (value >>> width != 0) {
      throw new IllegalStateException("a page has a value of more than its " + width + " bits");
    }
    repeated = (int) value;
  }

  private static IllegalStateException endsEarly() {
    return new IllegalStateException("a page ends before its values do");
  }
}
