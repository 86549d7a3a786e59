package io.ipds.problems.program.model;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** The multipliers that are not 0, by {@link RowSide#key}, so that they outlive a working set. */
public record SideMultipliers(Map<Long, Double> byKey) {
  public static SideMultipliers of(List<RowSide> sides, double[] lambda) {
    Map<Long, Double> byKey = new LinkedHashMap<>();
    IntStream.range(0, lambda.length)
        .filter(j -> lambda[j] != 0)
        .forEach(j -> byKey.put(sides.get(j).key(), lambda[j]));
    return new SideMultipliers(byKey);
  }

  /** The inverse of {@link #asPairs}. */
  public static SideMultipliers ofPairs(double[] pairs) {
    Map<Long, Double> byKey = new LinkedHashMap<>();
    for (int at = 0; at < pairs.length; at += 2) {
      byKey.put(keyOf(pairs[at]), pairs[at + 1]);
    }
    return new SideMultipliers(byKey);
  }

  /** Each key followed by its multiplier, as checkpoints and the certificate hold them. */
  public double[] asPairs() {
    return byKey.entrySet().stream()
        .flatMapToDouble(entry -> DoubleStream.of(numberOf(entry.getKey()), entry.getValue()))
        .toArray();
  }

  /**
   * From partition 4,096 on, a key is too large to be a double exactly. It is then stored as the
   * double with the same bits, which lies between 0 and 1 and so is no other key.
   */
  private static double numberOf(long key) {
    return key < 1L << 53 ? (double) key : Double.longBitsToDouble(key);
  }

  private static long keyOf(double number) {
    return number > 0 && number < 1 ? Double.doubleToLongBits(number) : (long) number;
  }

  public double of(RowSide side) {
    return byKey.getOrDefault(side.key(), 0.0);
  }

  /** In the order of these sides. Only an equality's may be negative. */
  public double[] on(List<RowSide> sides) {
    return sides.stream()
        .mapToDouble(side -> side.equality() ? of(side) : Math.max(0, of(side)))
        .toArray();
  }
}
