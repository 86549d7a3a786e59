package io.ipds.problems.learning.load;

import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLongArray;

/**
 * Refuses too many groups, levels or classes while the rows are packed, before a column of ids has
 * filled the memory. It counts too few if anything, and {@link DataStatistics} has the last word.
 * The driver's threads share one; each of Spark's tasks has its own.
 */
final class EarlyLimits implements Serializable {
  private static final long serialVersionUID = 1;

  /** A block with fewer different values than this is no sign of ids, and is passed over. */
  private static final int MANY_VALUES = 250;

  /** The values that have been seen, as one bit for each hash. */
  private static final class SeenHashes {
    private final AtomicLongArray bits;
    private final int shift;
    private final AtomicInteger count = new AtomicInteger();

    /** With two to four bits for each value, the count lags by at most two fifths at the limit. */
    SeenHashes(int limit) {
      int size = 4 * Integer.highestOneBit(limit);
      bits = new AtomicLongArray(size / Long.SIZE);
      shift = Integer.numberOfLeadingZeros(size - 1);
    }

    /** Returns a lower bound on the number of different values so far. */
    int add(String[] values) {
      int fresh = 0;
      for (String value : values) {
        int place = (value.hashCode() * 0x9e3779b9) >>> shift;
        int word = place / Long.SIZE;
        long bit = 1L << (place % Long.SIZE);
        if ((bits.get(word) & bit) == 0
            && (bits.getAndAccumulate(word, bit, (a, b) -> a | b) & bit) == 0) {
          fresh++;
        }
      }
      return count.addAndGet(fresh);
    }
  }

  private final transient Map<Object, SeenHashes> seen = new ConcurrentHashMap<>();

  private Object readResolve() {
    return new EarlyLimits();
  }

  private boolean exceeds(Object subject, String[] values, int limit) {
    return values.length >= MANY_VALUES
        && seen.computeIfAbsent(subject, fresh -> new SeenHashes(limit)).add(values) > limit;
  }

  /** Takes the groups of one block under the selection of this number. */
  void addGroups(int selection, String key, String[] groups) {
    if (exceeds(selection, groups, DataStatistics.MAX_GROUPS)) {
      throw new Refusal(
          key
              + ".by makes over "
              + DataStatistics.MAX_GROUPS
              + " groups: group by columns with fewer values");
    }
  }

  /** Takes the levels of one block. */
  void addLevels(String column, String[] levels) {
    if (exceeds(column, levels, DataStatistics.MAX_LEVELS)) {
      throw new Refusal(tooManyLevels(column) + ": list it in exclude, or merge its rare levels");
    }
  }

  /** How the refusal of a column's levels begins, here and in {@link DataStatistics}. */
  static String tooManyLevels(String column) {
    return "column '" + column + "' has over " + DataStatistics.MAX_LEVELS + " levels";
  }

  /** Takes the classes of one block, for a loss that has a score for each. */
  void addClasses(String label, String[] classes) {
    if (exceeds(label, classes, DataStatistics.MAX_CLASSES)) {
      throw new Refusal(
          "label: column '"
              + label
              + "' has over "
              + DataStatistics.MAX_CLASSES
              + " different values, and loss = softmax makes a class of each: use a regression loss, or merge the rare classes");
    }
  }
}
