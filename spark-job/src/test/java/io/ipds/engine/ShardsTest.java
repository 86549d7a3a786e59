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
import org.apache.spark.TaskContext;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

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

  @Test
  void cachedPartitionsShareOneTaskForEachCoreAndMergeAsBefore() {
    List<List<Integer>> parts = IntStream.range(0, 600).mapToObj(List::of).toList();
    Shards<Integer> driver = new DriverShards<>(() -> TestSpark.CONTEXT, parts, 3);
    try (ExecutorShards<Integer> shards = numbers(600)) {
      assertEquals(
          driver.reduce("test", new Shape(0, false)), shards.reduce("load", new Shape(0, false)));
      for (long returned : new long[] {0, 1 << 17, 1 << 22}) {
        assertEquals(
            driver.reduce("test", new Shape(returned, false)),
            shards.reduce("test", new Shape(returned, false)));
        assertEquals(
            2,
            Pattern.compile("@\\d+@")
                .matcher(shards.reduce("test", new Shape(returned, true)))
                .results()
                .map(task -> task.group())
                .distinct()
                .count());
      }
    }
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
