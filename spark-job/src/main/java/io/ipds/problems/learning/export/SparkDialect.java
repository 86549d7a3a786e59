package io.ipds.problems.learning.export;

import java.util.List;
import java.util.stream.Collectors;

/** Spark SQL 3.5 and later, with or without ANSI mode. */
final class SparkDialect implements Dialect {
  /**
   * Each stage is a generator of one row, which the optimiser does not copy into the expressions
   * that read it. Its columns are named by strings, so a class's name is written as any text is.
   */
  @Override
  public String select(List<List<Query.Column>> stages, List<Query.Column> outputs) {
    return "SELECT input.*, scored.*\nFROM input"
        + String.join("", Sql.list(stages.size(), k -> view(stages.get(k), "stage" + (k + 1))))
        + view(outputs, "scored");
  }

  private String view(List<Query.Column> columns, String alias) {
    return columns.stream()
            .map(column -> "\n  " + nameOf(column) + ", " + column.sql())
            .collect(Collectors.joining(",", "\nLATERAL VIEW inline(array(named_struct(", "\n))) "))
        + alias;
  }

  private String nameOf(Query.Column column) {
    return Query.NAME.matcher(column.name()).matches()
        ? "'" + column.name() + "'"
        : text(column.name());
  }

  /**
   * Spark substitutes its variables even between backticks, before it parses a statement.
   * IDENTIFIER avoids that, but makes the parser many times slower, so no other name gets it.
   */
  @Override
  public String cell(String name) {
    String quoted = "input.`" + name.replace("`", "``") + "`";
    return name.contains("${") ? Sql.call("IDENTIFIER", text(quoted)) : quoted;
  }

  @Override
  public String number(double value) {
    return value + "D";
  }

  /** In ANSI mode, Spark 4.3's element_at gives an element even where the place is NULL. */
  @Override
  public String element(List<String> values, String place) {
    return Sql.call("try_element_at", Sql.call("array", values), place);
  }

  @Override
  public String lookUp(String subject, List<String> keys, List<String> values) {
    List<String> entries = Sql.list(keys.size(), k -> keys.get(k) + ", " + values.get(k));
    return Sql.call("try_element_at", Sql.call("map", entries), subject);
  }

  @Override
  public String entry(String array, int index) {
    return "get(" + array + ", " + index + ")";
  }

  @Override
  public String readText(String cell) {
    return Sql.cast(Sql.cast(Sql.cast(cell, "STRING"), "BINARY"), "STRING");
  }

  @Override
  public String spelledNumber(String text) {
    return Sql.when(text + " RLIKE " + LevelSql.NUMBER, "try_cast(" + text + " AS DOUBLE)");
  }

  /** The text of a timestamp is in the session's zone, and does not say so. */
  @Override
  public String micros(String cell, String text) {
    String inUtc = Sql.cast("try_cast(" + text + " AS TIMESTAMP_NTZ)", "STRING") + " || 'Z'";
    return Sql.when(
        "typeof(" + cell + ") = 'timestamp'",
        unixMicros(cell),
        IsoDates.byForm(form -> text + " RLIKE " + form, unixMicros(inUtc), unixMicros(text)));
  }

  private static String unixMicros(String value) {
    return "unix_micros(try_cast(" + value + " AS TIMESTAMP))";
  }
}
