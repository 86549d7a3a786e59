package io.ipds.problems.learning.export;

import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;

/** DuckDB. */
final class DuckDbDialect implements Dialect {
  /**
   * Each stage is a subquery. DuckDB would turn a lateral one into a join, and reorder the rows.
   */
  @Override
  public String select(List<List<Query.Column>> stages, List<Query.Column> outputs) {
    String from = "input";
    for (List<Query.Column> stage : stages) {
      from = "(SELECT *," + aliased(stage) + "\nFROM " + from + "\n) AS input";
    }
    String intermediate =
        stages.stream()
            .flatMap(List::stream)
            .map(Query.Column::name)
            .collect(Collectors.joining(", "));
    return "SELECT * EXCLUDE (" + intermediate + ")," + aliased(outputs) + "\nFROM " + from;
  }

  @Override
  public String element(List<String> values, String place) {
    return Sql.call("list_extract", list(values), place);
  }

  @Override
  public String lookUp(String subject, List<String> keys, List<String> values) {
    return element(values, Sql.call("list_position", list(keys), subject));
  }

  private static String list(List<String> values) {
    return "[" + String.join(", ", values) + "]";
  }

  @Override
  public String length(String array) {
    return "len(" + array + ")";
  }

  @Override
  public String readText(String cell) {
    return "(" + Sql.cast(cell, "VARCHAR") + " COLLATE \"C\")";
  }

  @Override
  public String trim(String text, String characters) {
    return Sql.call("trim", text, characters);
  }

  @Override
  public Optional<String> composed(String text) {
    return Optional.of(Sql.call("nfc_normalize", text));
  }

  @Override
  public String spelledNumber(String text) {
    return Sql.when(matches(text, LevelSql.NUMBER), "try_cast(" + text + " AS DOUBLE)");
  }

  @Override
  public String micros(String cell, String text) {
    return IsoDates.byForm(
        form -> matches(text, form),
        "epoch_us(try_cast(" + text + " AS TIMESTAMP))",
        "epoch_us(try_cast(" + text + " AS TIMESTAMPTZ))");
  }

  private static String matches(String text, String pattern) {
    return Sql.call("regexp_matches", text, pattern);
  }
}
