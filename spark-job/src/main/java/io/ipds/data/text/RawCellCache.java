package io.ipds.data.text;

import java.util.Arrays;

/** A number for each sequence of bytes that has been seen, found without making a string of it. */
final class RawCellCache {
  static final int UNKNOWN = Integer.MIN_VALUE;

  private byte[][] keys = new byte[64][];
  private int[] values = new int[64];
  private int count;

  int size() {
    return count;
  }

  int get(byte[] bytes, int from, int to) {
    int slot = slotOf(bytes, from, to);
    return keys[slot] == null ? UNKNOWN : values[slot];
  }

  /** The bytes must be new. */
  void put(byte[] key, int value) {
    if (3 * ++count > keys.length) {
      grow();
    }
    int slot = slotOf(key, 0, key.length);
    keys[slot] = key;
    values[slot] = value;
  }

  private int slotOf(byte[] bytes, int from, int to) {
    int hash = 0;
    for (int at = from; at < to; at++) {
      hash = 257 * hash + bytes[at];
    }
    int mask = keys.length - 1;
    int slot = (hash * 0x9e3779b9) >>> Integer.numberOfLeadingZeros(mask);
    while (keys[slot] != null
        && !Arrays.equals(keys[slot], 0, keys[slot].length, bytes, from, to)) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private void grow() {
    byte[][] oldKeys = keys;
    int[] oldValues = values;
    keys = new byte[4 * oldKeys.length][];
    values = new int[keys.length];
    for (int old = 0; old < oldKeys.length; old++) {
      if (oldKeys[old] != null) {
        int slot = slotOf(oldKeys[old], 0, oldKeys[old].length);
        keys[slot] = oldKeys[old];
        values[slot] = oldValues[old];
      }
    }
  }
}
