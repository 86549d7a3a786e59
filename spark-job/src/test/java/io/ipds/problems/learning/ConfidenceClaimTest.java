package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.testing.Workspace;
import io.ipds.testing.Workspace.Outcome;
import java.nio.file.Path;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a run under {@code confidence} claims, why it stalls, and what verify accepts of it. */
class ConfidenceClaimTest {
  private static final String JOB =
      """
      problem = learning, data.path = t.csv, loss = logistic, features = [x]
      compare-plain = false, confidence = 0.95
      """;

  private Workspace work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Workspace(folder);
  }

  /** A fifth of the rows are positive, and have a higher x. */
  private void table(int rows, IntFunction<String> groupOf, String moreRows) {
    Random random = new Random(1);
    StringBuilder csv = new StringBuilder("group,x,label\n");
    for (int i = 0; i < rows; i++) {
      int label = random.nextInt(5) == 0 ? 1 : 0;
      csv.append(groupOf.apply(i) + "," + (random.nextGaussian() + 2 * label) + "," + label + "\n");
    }
    work.write("t.csv", csv + moreRows);
  }

  /** 20 rows that stand for 5,500. */
  private void counts(String moreRows) {
    StringBuilder csv = new StringBuilder("x,n,label\n");
    for (int x = 1; x <= 10; x++) {
      csv.append(x + "," + 50 * x + ",1\n" + x + "," + 50 * (11 - x) + ",0\n");
    }
    work.write("t.csv", csv + moreRows);
  }

  private Outcome solve(String bound, String... extras) {
    return work.solve(JOB + "constraints = [{type = rate, " + bound + "}]", extras);
  }

  private static void assertStalls(Outcome outcome, String phrase) {
    assertEquals("stalled", outcome.result().get("status").asText());
    assertTrue(outcome.result().get("reason").asText().contains(phrase), outcome.out());
  }

  private Outcome verifyChanged(Outcome solved, Consumer<ObjectNode> change) {
    Path file = solved.folder().resolve("result.json");
    String written = work.read(file);
    ObjectNode result = (ObjectNode) solved.result();
    change.accept(result);
    work.write(file.toString(), result.toString());
    Outcome verified = work.verify(solved);
    work.write(file.toString(), written);
    return verified;
  }

  private static ObjectNode claim(ObjectNode result) {
    return (ObjectNode) result.get("confidence");
  }

  @Test
  void theClaimNamesItsGroupsAndCannotBeChanged() {
    table(4000, i -> "<b>" + i % 8, "");
    Outcome solved = solve("rate = recall, by = [group], at-least = 0.6");
    assertEquals(0, solved.code(), solved.out());
    assertEquals(8, solved.result().at("/confidence/groups").size());
    assertTrue(solved.out().contains("group = <b>5; and 2 more."), solved.out());
    String report = work.read(solved.folder().resolve("report.html"));
    assertTrue(report.contains("and 2 more."));
    assertFalse(report.contains("<b>5"));
    assertEquals(0, work.verify(solved).code());
    assertNotEquals(0, verifyChanged(solved, all -> claim(all).put("testShare", 0.9)).code());
    assertNotEquals(0, verifyChanged(solved, all -> claim(all).remove("testShare")).code());
    assertNotEquals(0, verifyChanged(solved, all -> claim(all).put("groupCount", 9)).code());
  }

  @Test
  void aGroupWithNoRateStallsAndOnlyAnOldClaimMayLeaveItOut() {
    table(2000, i -> "usual", "rare,0,0\n".repeat(20));
    Outcome solved = solve("rate = recall, by = [group], at-least = 0.2");
    assertStalls(
        solved, "no row to take the rate over for constraints[0]: recall rate (group = rare)");
    assertEquals(0, work.verify(solved).code());
    Path report = solved.folder().resolve("report.html");
    work.write(report.toString(), work.read(report).replace("stalled", "feasible"));
    Outcome relabelled = verifyChanged(solved, all -> all.put("status", "feasible"));
    assertNotEquals(0, relabelled.code());
    assertTrue(relabelled.out().contains("shows 0 of 1 rate constraints"), relabelled.out());
    Outcome old =
        verifyChanged(
            solved,
            all ->
                all.put("status", "feasible")
                    .put("formatVersion", 2)
                    .putObject("confidence")
                    .put("level", 0.95));
    assertEquals(0, old.code(), old.out());
    assertTrue(old.err().contains("does not cover constraints[0]: recall rate (group = rare)"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"data.missing = mean", "data.missing = term", "terms = auto"})
  void emptyCellsTakeAMeanWithoutTheTestRows(String keys) {
    // Column z is empty but for 20 powers of two, so its mean tells which of them it is of.
    Random random = new Random(2);
    StringBuilder csv = new StringBuilder("x,z,label\n");
    for (int i = 0; i < 2000; i++) {
      int label = random.nextInt(2);
      csv.append(
          random.nextGaussian() + 2 * label + "," + (i < 20 ? 1 << i : "") + "," + label + "\n");
    }
    work.write("t.csv", csv.toString());
    Outcome solved =
        work.solve(
            JOB
                + keys
                + "\nfeatures = [x, z], constraints = [{type = rate, rate = recall, at-least = 0.7}]");
    assertEquals(0, solved.code(), solved.out());
    double fill = solved.json("model.json").at("/emptyCells/z").asDouble();
    assertTrue(
        IntStream.range(5, 20)
            .anyMatch(
                rows ->
                    Math.abs(rows * fill - Math.rint(rows * fill)) < 1e-6
                        && Long.bitCount(Math.round(rows * fill)) == rows),
        "fill " + fill);
    assertEquals(0, work.verify(solved).code());
  }

  @Test
  void aGroupThatIsTooSmallForAnyModelDrawsAWarning() {
    table(2000, i -> "usual", "rare,3,1\n".repeat(12));
    Outcome solved = solve("rate = recall, by = [group], at-least = 0.9");
    assertStalls(solved, "(group = rare) would need about");
    assertTrue(solved.result().at("/warnings/0").asText().contains("too few rows for any model"));
  }

  @Test
  void aLeastPrecisionPassesWithAUsefulModel() {
    table(4000, i -> "usual", "");
    Outcome solved = solve("rate = precision, at-least = 0.85");
    assertEquals(0, solved.code(), solved.out());
    assertTrue(solved.objective() < 0.16, solved.out());
  }

  @ParameterizedTest
  @ValueSource(strings = {"driver", "executors"})
  void countsPassAsTheirRowsWould(String placement) {
    counts("");
    Outcome solved =
        solve(
            "rate = recall, at-least = 0.85",
            "weight=n",
            "weight-is-count=true",
            "solver.placement=" + placement);
    assertEquals(0, solved.code(), solved.out());
    // Selecting x >= 4 has this recall, and x >= 5 has 45 / 55.
    assertEquals(49.0 / 55, solved.result().at("/constraints/0/value").asDouble(), 1e-12);
    assertEquals(0, work.verify(solved).code());
  }

  @Test
  void slipsWithCountsAreExplained() {
    String bound = "rate = recall, at-least = 0.85";
    counts("");
    assertStalls(solve(bound, "weight=n"), "set weight-is-count = true");
    solve(bound, "weight=n", "weight-is-count=true", "validation.fraction=0.3")
        .refused("holds out whole rows");
    counts("3,2.5,1\n");
    solve(bound, "weight=n", "weight-is-count=true").refused("2.5", "whole number");
  }
}
