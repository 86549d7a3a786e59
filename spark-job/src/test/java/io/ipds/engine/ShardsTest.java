package io.ipds.engine;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.solver.Refusal;
import io.ipds.testing.TestSpark;
import java.io.Serializable;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.TaskContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ShardsTest {
  /** Concatenation shows the order of the merges. */
  private record Spell(long carried, long returned) implements Task<Integer, String> {
    @Override
    public String run(Iterator<Integer> blocks) {
      return Iterators.toList(blocks).toString();
    }

    @Override
    public String merge(String earlier, String later) {
      return earlier + later;
    }
  }

  private static ExecutorShards<Integer> numbers(int count) {
    return new ExecutorShards<>(
        TestSpark.CONTEXT.parallelize(IntStream.range(0, count).boxed().toList(), count));
  }

  @Test
  void resultsMergeInOrderAlsoByTreeAndBroadcast() {
    String expected =
        IntStream.range(0, 20).mapToObj(i -> "[" + i + "]").collect(Collectors.joining());
    try (ExecutorShards<Integer> shards = numbers(20)) {
      assertEquals(expected, shards.reduce("test", new Spell(0, 0)));
      assertEquals(expected, shards.reduce("test", new Spell(1 << 20, 1 << 24)));
    }
  }

  /** Brackets show the shape of the merges, and each partition names the task that ran it. */
  private record Shape(long returned, boolean namesTasks) implements Task<Integer, String> {
    @Override
    public String run(Iterator<Integer> blocks) {
      return Iterators.toList(blocks).get(0)
          + (namesTasks ? "@" + TaskContext.get().taskAttemptId() + "@" : "");
    }

    @Override
    public String merge(String earlier, String later) {
      return "(" + earlier + " " + later + ")";
    }
  }

  @ParameterizedTest
  @CsvSource({"513, 0", "20, 0", "20, 4194304"})
  void cachedPartitionsShareOneTaskForEachCoreAndMergeAsInTheDriver(int partitions, long returned) {
    Shards<Integer> driver =
        new DriverShards<>(
            () -> TestSpark.CONTEXT, IntStream.range(0, partitions).mapToObj(List::of).toList(), 3);
    String expected = driver.reduce("test", new Shape(returned, false));
    try (ExecutorShards<Integer> shards = numbers(partitions)) {
      assertEquals(expected, shards.reduce("load", new Shape(returned, false)));
      String named = shards.reduce("test", new Shape(returned, true));
      assertEquals(expected, named.replaceAll("@\\d+@", ""));
      assertEquals(
          2,
          Pattern.compile("@\\d+@")
              .matcher(named)
              .results()
              .map(task -> task.group())
              .distinct()
              .count());
    }
  }

  @Test
  void aLoadThatOutgrowsTheDriverIsGivenUp() {
    assertTrue(
        DriverShards.load(
                TestSpark.SPARK,
                3,
                partition -> Stream.generate(() -> partition).iterator(),
                block -> 1 << 20)
            .isEmpty());
  }

  @Test
  void ofSeveralFailuresInTheDriverTheFirstPartitionsIsThrown() {
    assertEquals(
        "3",
        assertThrows(
                Refusal.class,
                () ->
                    DriverTasks.run(
                        4,
                        50,
                        partition -> {
                          if (partition >= 3) {
                            throw new Refusal(String.valueOf(partition));
                          }
                          return partition;
                        }))
            .getMessage());
  }

  @Test
  void longRunsKeepAShortLineageAndFreeWhatTheyCached(@TempDir Path scratch) {
    int before = TestSpark.CONTEXT.getPersistentRDDs().size();
    try (ExecutorShards<Integer> shards = numbers(3)) {
      BlockStates<Integer, Tally> tallies =
          shards.withStates(
              block -> new Tally(), Optional.empty(), Optional.of(scratch.toString()));
      for (int round = 1; round <= 100; round++) {
        assertEquals(3L * round, tallies.update("test", new Count()));
        assertTrue(TestSpark.CONTEXT.getPersistentRDDs().size() <= before + 2);
        // As if the executors had died: the states must come back from the lineage.
        if (round % 45 == 0) {
          TestSpark.CONTEXT.getPersistentRDDs().values().stream()
              .filter(rdd -> rdd.name().contains("multipliers"))
              .forEach(rdd -> rdd.unpersist(true));
        }
      }
      assertTrue(tallies.pairs().toDebugString().lines().count() < 120);
      tallies.close();
    }
    assertEquals(before, TestSpark.CONTEXT.getPersistentRDDs().size());
    assertEquals(0, scratch.toFile().list().length);
  }

  private record Tally(long sum) implements Serializable {
    Tally() {
      this(0);
    }
  }

  private record Count() implements Update<Integer, Tally, Long> {
    @Override
    public Long run(Iterator<Integer> blocks, Iterator<Tally> states, Consumer<Tally> next) {
      Tally tally = new Tally(states.next().sum() + blocks.next());
      next.accept(tally);
      return tally.sum();
    }

    @Override
    public Long merge(Long earlier, Long later) {
      return earlier + later;
    }
  }
}
