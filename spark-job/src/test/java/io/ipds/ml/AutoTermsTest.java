package io.ipds.ml;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.apache.spark.ml.feature.VectorAssembler;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class AutoTermsTest {
  /**
   * No sum of terms in one feature fits the label. It is 5 where a is empty, and more on Sundays.
   */
  private static Dataset<Row> rows(double sunday) {
    return TestSpark.SESSION
        .range(0, 1200, 1, 1)
        .selectExpr(
            "if(id % 10 = 0, null, double(pmod(hash(id), 4))) a",
            "double(pmod(hash(id, 1), 4)) b",
            "date_add(date'2023-01-01', pmod(hash(id, 2), 700)) day")
        .selectExpr(
            "*",
            "nvl(if(a < 2, 1, -1) * if(b < 2, 1, -1) + 0 * a, 5) + if(dayofweek(day) = 1, "
                + sunday
                + "d, 0) + randn(1) / 10 label");
  }

  private static double[] column(Dataset<Row> rows, String name) {
    return rows.select(name).collectAsList().stream()
        .mapToDouble(row -> row.getDouble(0))
        .toArray();
  }

  private static void assertFitsAndReloads(
      IpdsRegressionModel model, Dataset<Row> rows, Path folder) throws IOException {
    double[] labels = column(rows, "label");
    double[] predicted = column(model.transform(rows), "prediction");
    double error =
        IntStream.range(0, labels.length)
            .mapToDouble(i -> Math.abs(labels[i] - predicted[i]))
            .average()
            .orElseThrow();
    assertTrue(error < 0.15, "the mean error is " + error);
    Path saved = folder.resolve("model");
    model.write().save(saved.toString());
    assertTrue(Files.readString(saved.resolve("model.json")).contains("\"pairs\""));
    IpdsRegressionModel loaded = IpdsRegressionModel.load(saved.toString());
    assertEquals("auto", loaded.getTerms());
    assertArrayEquals(predicted, column(loaded.transform(rows), "prediction"), 0);
    assertTrue(
        assertThrows(IllegalStateException.class, loaded::coefficients)
            .getMessage()
            .contains("model.json"));
  }

  @Test
  void columnsWithDatesAndNullsAreFittedSavedAndLoaded(@TempDir Path folder) throws IOException {
    IpdsRegressor regressor = new IpdsRegressor().setTerms("auto").setInputCols("a", "b", "day");
    IpdsRegressionModel model = regressor.fit(rows(2));
    assertFitsAndReloads(model, rows(2), folder);
    assertNotEquals(LearningKeys.DEFAULT_L2, model.summary().l2());
    assertEquals(0.5, regressor.setRegParam(0.5).fit(rows(2)).summary().l2());
  }

  @Test
  void nanInAVectorIsAnEmptyCell(@TempDir Path folder) throws IOException {
    Dataset<Row> rows =
        new VectorAssembler()
            .setInputCols(new String[] {"a", "b"})
            .setOutputCol("features")
            .setHandleInvalid("keep")
            .transform(rows(0));
    IpdsRegressor regressor =
        new IpdsRegressor().setInteractions("[[\"features[0]\", \"features[1]\"]]");
    assertThrows(IllegalArgumentException.class, () -> regressor.fit(rows));
    assertFitsAndReloads(regressor.setTerms("auto").fit(rows), rows, folder);
  }

  @Test
  void badParamsAreRefusedByName() {
    assertTrue(
        assertThrows(
                IllegalArgumentException.class,
                () -> new IpdsRegressor().setInputCols("b").setTerms("all").fit(rows(0)))
            .getMessage()
            .contains("terms"));
    assertTrue(
        assertThrows(
                IllegalArgumentException.class,
                () -> new IpdsRegressor().setInputCols("b").setInteractions("[[a,").fit(rows(0)))
            .getMessage()
            .contains("interactions"));
  }
}
