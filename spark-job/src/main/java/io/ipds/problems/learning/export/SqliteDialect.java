package io.ipds.problems.learning.export;

import io.ipds.problems.learning.features.DatePart;
import java.util.List;
import java.util.regex.MatchResult;

/** SQLite 3.38 and later, with its mathematical functions. Any column may hold any type. */
final class SqliteDialect implements Dialect {
  /** The bits of a double's significand, after its point. */
  private static final int FRACTION_BITS = 52;

  /**
   * SQLite has no lateral subquery, and cannot leave columns out of a star. But a table-valued
   * function may read the row: the stages are its argument, and hand their numbers out as a JSON
   * array. quote writes all the digits of a double, and OFFSET keeps a stage from being copied into
   * each expression that reads it.
   */
  @Override
  public String select(List<List<Query.Column>> stages, List<Query.Column> outputs) {
    List<String> handed =
        outputs.stream()
            .flatMap(output -> Query.NAME.matcher(output.sql()).results())
            .map(MatchResult::group)
            .distinct()
            .toList();
    List<String> tables =
        Sql.list(
            stages.size(),
            k ->
                "stage"
                    + (k + 1)
                    + " AS (SELECT"
                    + (k == 0 ? "" : " *,")
                    + aliased(stages.get(k))
                    + (k == 0 ? "\n" : "\nFROM stage" + k + " ")
                    + "LIMIT 1 OFFSET 0)");
    String array =
        Sql.joined(" || ',' || ", handed.stream().map(name -> "quote(" + name + ")").toList());
    return "SELECT input.*,"
        + aliased(outputs.stream().map(output -> fromJson(output, handed)).toList())
        + "\nFROM input CROSS JOIN json_each((WITH\n"
        + String.join(",\n", tables)
        + "\nSELECT '[[' || lower("
        + array
        + ") || ']]' FROM stage"
        + stages.size()
        + "\n)) AS scored";
  }

  private static Query.Column fromJson(Query.Column output, List<String> handed) {
    return new Query.Column(
        output.name(),
        Query.NAME
            .matcher(output.sql())
            .replaceAll(name -> "(scored.value ->> " + handed.indexOf(name.group()) + ")"));
  }

  @Override
  public String character(int code) {
    return "char(" + code + ")";
  }

  /**
   * SQLite may read decimal digits wrongly in the last bit, so this is a whole number times 2^k.
   */
  @Override
  public String exactNumber(double value) {
    if (value == (int) value) {
      return number(value);
    }
    int exponent = Math.getExponent(value) - FRACTION_BITS;
    long whole = (long) Math.scalb(value, -exponent);
    int zeros = Long.numberOfTrailingZeros(whole);
    return "(" + (whole >> zeros) + " * pow(2, " + (exponent + zeros) + "))";
  }

  @Override
  public String asDouble(String value) {
    return Sql.cast(value, "REAL");
  }

  /** Its shell imports the empty cells of a CSV file as empty text. */
  @Override
  public String isEmptyNumber(String cell) {
    return "nullif(" + cell + ", '') IS NULL";
  }

  /** A cast alone would turn any text into 0. */
  @Override
  public String readNumber(String cell) {
    return Sql.when(cell + " = " + Sql.cast(cell, "NUMERIC"), asDouble(cell));
  }

  @Override
  public String infinity() {
    return "9e999";
  }

  @Override
  public String greatest(List<String> values) {
    return Sql.call("max", values);
  }

  @Override
  public String element(List<String> values, String place) {
    return Sql.when(place + " IS NOT NULL", Sql.search(values, k -> place + " <= " + (k + 1)));
  }

  @Override
  public String entry(String array, int index) {
    return "(" + array + " ->> " + index + ")";
  }

  @Override
  public String length(String array) {
    return "json_array_length(" + array + ")";
  }

  /** A cast would keep only 15 digits of a double. */
  @Override
  public String readText(String cell) {
    return Sql.when("typeof(" + cell + ") = 'real'", "quote(" + cell + ")", Sql.cast(cell, "TEXT"));
  }

  @Override
  public String trim(String text, String characters) {
    return Sql.call("trim", text, characters);
  }

  @Override
  public boolean lacksBooleans() {
    return true;
  }

  /** SQLite has no regular expressions, but JSON's numbers have the same form. */
  @Override
  public String spelledNumber(String text) {
    return Sql.when(
        Sql.joined(
            " AND ",
            List.of(
                text + " NOT GLOB '*[^-+.0-9eE]*'",
                "json_valid(" + text + ")",
                "(abs("
                    + asDouble(text)
                    + ") < "
                    + number(LevelSql.LONG_NUMBER)
                    + " OR "
                    + text
                    + " GLOB '*[eE]*')")),
        asDouble(text));
  }

  /** unixepoch rounds to milliseconds and then drops them, so the fraction is read apart. */
  @Override
  public String micros(String cell, String text) {
    String afterSeconds = "substr(" + text + ", 20)";
    String withoutFraction =
        "substr(" + text + ", 1, 19) || ltrim(" + afterSeconds + ", '.0123456789')";
    return Sql.when(
        text + " GLOB '[0-9][0-9][0-9][0-9]-*'",
        Sql.when(
            afterSeconds + " GLOB '.*'",
            "unixepoch("
                + withoutFraction
                + ") * 1000000 + round("
                + asDouble(afterSeconds)
                + " * 1000000)",
            "unixepoch(" + text + ") * 1000000"));
  }

  @Override
  public String month(String days) {
    return Sql.cast(
        "substr(date(" + days + " * " + DatePart.SECONDS_OF_A_DAY + ", 'unixepoch'), 6, 2)",
        "INTEGER");
  }
}
