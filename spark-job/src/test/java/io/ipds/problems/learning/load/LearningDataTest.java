package io.ipds.problems.learning.load;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;

import io.ipds.data.Table;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Status;
import io.ipds.testing.MixedRows;
import io.ipds.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.io.FileUtils;
import org.apache.spark.api.java.function.FilterFunction;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.util.LongAccumulator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class LearningDataTest {
  private static final MixedRows ROWS = new MixedRows(3000);

  /** They differ in loss, penalties, scaling, objective and groups. */
  private static final List<LearningSpec> SPECS =
      List.of(
          MixedRows.spec("", "type = score-gap, by = [side], at-most = 0.05"),
          LearningKeys.parse(
              Map.of("loss", "squared-hinge", "l2", 0.1, "l1", 0.01, "standardize", false),
              "[]",
              "type = worst-group, by = [text]",
              List.of("type = coefficient, feature = gappy, at-least = 0.01")),
          LearningKeys.parse(
              Map.of("loss", "logistic", "l2", 1e-3),
              "[]",
              "type = chi-square, penalty = 1, where = \"side = 1\"",
              List.of("type = loss, where = \"label > 0\", at-most = 0.5")));

  private static final Settings SETTINGS = Settings.defaults().withTolerance(1e-8);

  private static LearningResult solve(LearningData data, LearningSpec spec) {
    LearningResult result = data.solve(spec, SolveContext.start(SETTINGS), Optional.empty());
    result.close();
    assertEquals(Status.OPTIMAL, result.solved().status());
    return result;
  }

  @ParameterizedTest
  @EnumSource(names = {"DRIVER", "EXECUTORS"})
  void threeSpecsOnOneScanGiveWhatThreeLoadsGive(Settings.Placement placement, @TempDir Path folder)
      throws IOException {
    Path files = folder.resolve("rows");
    ROWS.frame().write().parquet(files.toString());
    Dataset<Row> stored = TestSpark.SESSION.read().parquet(files.toString());
    List<LearningResult> separate = new ArrayList<>();
    for (LearningSpec spec : SPECS) {
      try (LearningData data = MixedRows.load(Table.of(stored), placement, spec)) {
        separate.add(solve(data, spec));
      }
    }
    LongAccumulator scanned = TestSpark.SESSION.sparkContext().longAccumulator();
    Dataset<Row> counted =
        stored.filter(
            (FilterFunction<Row>)
                row -> {
                  scanned.add(1);
                  return true;
                });
    try (LearningData data =
        MixedRows.load(Table.of(counted), placement, SPECS.toArray(LearningSpec[]::new))) {
      // One scan, and the few rows that show the width of the vector column.
      assertEquals(ROWS.count, (double) scanned.sum(), 100);
      FileUtils.deleteDirectory(files.toFile());
      for (int k = 0; k < SPECS.size(); k++) {
        LearningResult shared = solve(data, SPECS.get(k));
        assertEquals(
            separate.get(k).solved().answer().objective(),
            shared.solved().answer().objective(),
            2e-8);
        assertArrayEquals(
            separate.get(k).solved().answer().x(), shared.solved().answer().x(), 1e-3);
        assertEquals(separate.get(k).multipliers().keySet(), shared.multipliers().keySet());
      }
      LearningResult first = solve(data, SPECS.get(0));
      LearningResult again = solve(data, SPECS.get(0));
      assertArrayEquals(first.model().coefficients(), again.model().coefficients());
      assertEquals(first.solved().cost().rounds(), again.solved().cost().rounds());
    }
  }

  @Test
  void aSpecNeedsItsSelectionsAndItsKindOfLabelToBeLoaded() {
    try (LearningData data =
        MixedRows.load(Table.of(ROWS.frame()), Settings.Placement.DRIVER, SPECS.get(0))) {
      solve(data, MixedRows.spec("type = worst-group, by = [side]"));
      assertThrows(IllegalArgumentException.class, () -> solve(data, SPECS.get(1)));
      assertThrows(
          IllegalArgumentException.class,
          () -> solve(data, LearningKeys.parse(Map.of("loss", "squared"), "[]", "", List.of())));
    }
  }
}
