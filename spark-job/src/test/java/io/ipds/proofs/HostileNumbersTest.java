package io.ipds.proofs;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.CleanupMode;
import org.junit.jupiter.api.io.TempDir;

/**
 * Draws small problems of every kind with hostile numbers, and checks each bound and status in 100
 * digits. A problem may end unproved, but no verdict may be false. scripts/check-proofs runs many
 * more.
 */
class HostileNumbersTest {
  private static final int FIRST = Integer.getInteger("ipds.firstSeed", 0);
  private static final int DRAWS = Integer.getInteger("ipds.draws", 200);

  /** The kinds, as often as each is drawn. */
  private static final List<String> KINDS =
      List.of(
          "learning",
          "program",
          "learning",
          "library",
          "learning",
          "program",
          "learning",
          "library",
          "learning",
          "clustering");

  private static String solveAndCheck(
      Workspace work, int seed, String job, Consumer<Workspace.Outcome> check) {
    Workspace.Outcome outcome =
        work.solve(
            job,
            "solver.max-passes=300",
            "solver.max-time=5",
            "solver.placement=" + (seed % 101 == 1 ? "executors" : "driver"));
    assertNotEquals(1, outcome.code(), outcome.err());
    if (outcome.code() == 2) {
      return "refused";
    }
    check.accept(outcome);
    if (seed % 13 == 0) {
      Workspace.Outcome verdict = work.verify(outcome);
      assertEquals(
          0,
          verdict.code(),
          verdict.out() + verdict.err().lines().reduce("", (earlier, later) -> later));
    }
    return outcome.result().get("status").asText();
  }

  private static String run(String kind, int seed, Workspace work) {
    Hostile draw = new Hostile(seed);
    return switch (kind) {
      case "learning" -> {
        HostileLearning problem = new HostileLearning(draw, work);
        yield solveAndCheck(work, seed, problem.job(), problem::check);
      }
      case "program" -> {
        HostileProgram problem = new HostileProgram(draw, work);
        yield solveAndCheck(work, seed, problem.job(), problem::check);
      }
      case "clustering" -> {
        HostileClustering problem = new HostileClustering(draw, work);
        yield solveAndCheck(work, seed, problem.job(), problem::check);
      }
      default -> new HostileLibrary(draw).run();
    };
  }

  @Test
  void noVerdictIsFalse(@TempDir(cleanup = CleanupMode.ON_SUCCESS) Path root)
      throws InterruptedException {
    Map<String, Integer> endings = new ConcurrentSkipListMap<>();
    Map<Integer, String> faults = new ConcurrentSkipListMap<>();
    AtomicInteger next = new AtomicInteger(FIRST);
    Runnable worker =
        () -> {
          for (int seed = next.getAndIncrement();
              seed < FIRST + DRAWS;
              seed = next.getAndIncrement()) {
            String kind = KINDS.get(seed % KINDS.size());
            try {
              endings.merge(
                  kind + " " + run(kind, seed, new Workspace(root.resolve("seed-" + seed))),
                  1,
                  Integer::sum);
            } catch (AssertionError | RuntimeException fault) {
              faults.put(seed, "\nseed " + seed + ", " + kind + ": " + fault);
            }
            if (seed % 500 == 499) {
              System.out.println("at seed " + seed + ": " + endings + faults.values());
            }
          }
        };
    // A small solve mostly waits for Spark and for its lock, so several run at once.
    List<Thread> threads = Stream.generate(() -> new Thread(worker)).limit(4).toList();
    threads.forEach(Thread::start);
    for (Thread thread : threads) {
      thread.join();
    }
    assertEquals(
        DRAWS, faults.size() + endings.values().stream().mapToInt(Integer::intValue).sum());
    endings.forEach((ending, count) -> System.out.println(ending + ": " + count));
    assertEquals("", String.join("", faults.values()), "the inputs are kept in " + root);
    int proved =
        endings.entrySet().stream()
            .filter(ending -> ending.getKey().matches(".* (optimal|infeasible)"))
            .mapToInt(Map.Entry::getValue)
            .sum();
    assertTrue(2 * proved > DRAWS, "only " + proved + " were proved");
  }
}
