package io.ipds.problems.learning.evaluation;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ValueHistogramTest {
  private static List<List<Double>> bins(ValueHistogram histogram) {
    return histogram.bins().stream().map(bin -> List.of(bin.edge(), bin.weights()[0])).toList();
  }

  @Test
  void itDropsTheFewestBitsThatSufficeHoweverTheRowsAreSplit() {
    double[] values = new Random(1).doubles(5000).map(share -> Math.tan(3 * share)).toArray();
    Map<Double, Double> expected = Map.of();
    for (int bits = 0; expected.isEmpty() || expected.size() > 300; bits++) {
      expected = new TreeMap<>();
      for (double value : values) {
        expected.merge(
            Math.copySign(
                Double.longBitsToDouble((Double.doubleToLongBits(Math.abs(value)) >> bits) << bits),
                value),
            1.0,
            Double::sum);
      }
    }
    for (int parts : new int[] {1, 7, 200}) {
      List<ValueHistogram> each =
          Stream.generate(() -> new ValueHistogram(300, 1)).limit(parts).toList();
      IntStream.range(0, values.length).forEach(i -> each.get(i % parts).add(values[i], 0, 1));
      each.stream().skip(1).forEach(each.get(0)::add);
      assertEquals(
          expected.entrySet().stream().map(bin -> List.of(bin.getKey(), bin.getValue())).toList(),
          bins(each.get(0)));
    }
  }
}
