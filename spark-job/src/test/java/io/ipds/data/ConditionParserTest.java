package io.ipds.data;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.testing.TestSpark;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.unsafe.types.UTF8String;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Spark SQL is the reference. */
class ConditionParserTest {
  private static final Dataset<Row> ROWS =
      TestSpark.SESSION
          .range(0, 120, 1, 1)
          .selectExpr(
              "id",
              "element_at(array(null, double('NaN'), -0.0d, 0.1d, 2d, -1.5d, double('inf')), int(id % 7) + 1) d",
              "if(id % 11 = 0, null, float(id % 5 / 10)) f",
              "if(id % 13 = 0, null, int(id % 4) - 1) `my int`",
              "9007199254740990 * (id % 2) + id % 3 l",
              "element_at(array(null, 'a', 'A', 'a ', '\u00e9', ''), int(id % 6) + 1) t",
              "if(id % 9 = 0, null, id % 5 < 2) b");

  private static String pick(Random random, String... choices) {
    return choices[random.nextInt(choices.length)];
  }

  private static String draw(Random random, int depth) {
    String column = pick(random, "d", "D", "f", "`my int`", "l");
    Supplier<String> number =
        () ->
            column.equals("f")
                ? pick(random, "0", "0.25", "-1")
                : pick(random, "0", "0.1", "2", "-1.5", "1.0", "-1");
    Supplier<String> text = () -> pick(random, "'a'", "'A'", "''", "'\u00e9'", "'and'");
    return switch (random.nextInt(depth == 0 ? 7 : 12)) {
      case 0, 1 ->
          column + pick(random, " = ", "==", "!=", " <> ", "<", " <= ", " > ", ">=") + number.get();
      case 2 ->
          column + pick(random, " in (", " NOT IN (") + number.get() + "," + number.get() + ")";
      case 3 ->
          column
              + pick(random, " between ", " not between ")
              + number.get()
              + " and "
              + number.get();
      case 4 ->
          "t"
              + pick(
                  random,
                  " = " + text.get(),
                  " != " + text.get(),
                  " in (" + text.get() + ", " + text.get() + ")");
      case 5 -> pick(random, column, "t", "b") + pick(random, " is null", " IS NOT NULL");
      case 6 -> "b" + pick(random, "", " = true", " = FALSE", " != false");
      case 7 -> "not " + draw(random, depth - 1);
      case 8 -> "(" + draw(random, depth - 1) + ")";
      default -> draw(random, depth - 1) + pick(random, " and ", " OR ") + draw(random, depth - 1);
    };
  }

  private static DecodedColumn decoded(String name, List<InternalRow> rows) {
    Cell cell = new Cell(ROWS.schema(), name);
    DecodedColumn column = new DecodedColumn(ROWS.schema().apply(name).dataType(), rows.size());
    for (int i = 0; i < rows.size(); i++) {
      if (cell.isNull(rows.get(i))) {
        column.setNull(i);
      } else if (cell.value(rows.get(i)) instanceof UTF8String text) {
        column.dictionary.add(text);
        column.ids[i] = column.dictionary.indexOf(text);
      } else {
        column.numbers[i] = cell.number(rows.get(i));
      }
    }
    return column;
  }

  @Test
  void aSimpleConditionKeepsTheRowsThatSparkDoes() {
    Random random = new Random(1);
    List<String> conditions = Stream.generate(() -> draw(random, 3)).limit(150).toList();
    List<Row> expected =
        TestSpark.SESSION
            .createDataFrame(ROWS.collectAsList(), ROWS.schema())
            .selectExpr(
                conditions.stream().map(own -> "(" + own + ") is true").toArray(String[]::new))
            .collectAsList();
    List<InternalRow> rows =
        ROWS.queryExecution().toRdd().toJavaRDD().map(InternalRow::copy).collect();
    ColumnarBatch batch =
        new ColumnarBatch(
            Arrays.stream(ROWS.columns())
                .map(name -> decoded(name, rows))
                .toArray(DecodedColumn[]::new),
            rows.size());
    for (int k = 0; k < conditions.size(); k++) {
      String condition = conditions.get(k);
      RowCondition.Truth truth =
          ConditionParser.parse(condition, ROWS.schema())
              .orElseThrow(() -> new AssertionError(condition))
              .on(ROWS.schema());
      byte[] inBatch = truth.of(batch, 1, rows.size() - 1);
      for (int i = 0; i < rows.size(); i++) {
        assertEquals(
            expected.get(i).getBoolean(k),
            truth.of(rows.get(i)) == RowCondition.TRUE,
            condition + " on row " + i);
      }
      for (int i = 1; i < rows.size(); i++) {
        assertEquals(truth.of(rows.get(i)), inBatch[i - 1], condition + " on row " + i);
      }
    }
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "f = 0.1",
        "l = 9007199254740991",
        "t > 'a'",
        "t = 1",
        "d = '1'",
        "t = 'it''s'",
        "t = 'a' 'b'",
        "t = 'a\\n'",
        "d = 1e3",
        "d = 1L",
        "d -1 > 0",
        "d = f",
        "d <=> 1",
        "b = 1",
        "d",
        "t = r'a'",
        "d > 1 -- why",
        "(d > 1",
        "x = 1",
        "d = null",
        ""
      })
  void anyOtherIsLeftToSpark(String condition) {
    assertEquals(Optional.empty(), ConditionParser.parse(condition, ROWS.schema()));
  }
}
