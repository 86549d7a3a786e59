package io.ipds.problems.learning.export;

import io.ipds.data.Names;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;

/**
 * PostgreSQL. It fails a whole statement where a double overflows or underflows, so each product
 * and each exponential is guarded.
 */
final class PostgresDialect implements Dialect {
  /** A subquery may have 1,664 columns. */
  private static final int MAX_COLUMNS = 1600;

  /** A larger term leaves its row without a score. Millions of smaller ones have a finite sum. */
  private static final double LARGEST_TERM = 1e300;

  /** Nothing beside a score, and yet far enough from 1e-308 to be multiplied by a coefficient. */
  private static final double TINY = 1e-200;

  /** The logarithms of the largest double and of the smallest normal one, rounded toward 0. */
  private static final double LARGEST_EXPONENT = 709.78;

  private static final double SMALLEST_EXPONENT = -708;

  /** OFFSET 0 keeps the planner from copying a stage into each expression that reads it. */
  @Override
  public String select(List<List<Query.Column>> stages, List<Query.Column> outputs) {
    List<List<Query.Column>> parts =
        stages.stream().flatMap(stage -> Sql.chunks(stage, MAX_COLUMNS).stream()).toList();
    StringBuilder sql = new StringBuilder("SELECT input.*," + aliased(outputs) + "\nFROM input");
    for (int k = 0; k < parts.size(); k++) {
      sql.append("\nCROSS JOIN LATERAL (SELECT").append(aliased(parts.get(k)));
      sql.append("\nOFFSET 0) AS stage").append(k + 1);
    }
    return sql.toString();
  }

  /** Its drivers look for their placeholders in names too. */
  @Override
  public String identifier(String name) {
    String quoted = Dialect.super.identifier(name);
    Matcher risky = RISKY.matcher(name);
    return risky.find() && !Query.NAME.matcher(name).matches()
        ? "U&\"" + risky.replaceAll(found -> escape(found.group().charAt(0))) + '"'
        : quoted;
  }

  private static String escape(int code) {
    return Matcher.quoteReplacement(String.format(Locale.ROOT, "\\%04X", code));
  }

  @Override
  public String text(String text) {
    if (!canHold(text)) {
      throw new Refusal(
          "'"
              + Names.brief(text)
              + "' has a NUL character, which PostgreSQL allows in no text: rename it, and fit again");
    }
    return Dialect.super.text(text);
  }

  @Override
  public boolean canHold(String text) {
    return text.indexOf('\0') < 0;
  }

  @Override
  public String number(double value) {
    return "float8 '" + value + "'";
  }

  @Override
  public String asDouble(String value) {
    return Sql.cast(value, "float8");
  }

  @Override
  public String times(double factor, String value) {
    return Sql.when(
        "abs(" + value + ") < " + number(LARGEST_TERM / Math.max(1, Math.abs(factor))),
        number(factor) + " * " + withoutUnderflow(value));
  }

  /** The sign stays, since a pair may have a cut at 0. */
  @Override
  public String withoutUnderflow(String value) {
    return Sql.when(
        "abs(" + value + ") < " + number(TINY), "sign(" + value + ") * " + number(TINY), value);
  }

  @Override
  public String exp(String value) {
    return Sql.when(
        value + " < " + number(SMALLEST_EXPONENT),
        number(0),
        Sql.when(value + " > " + number(LARGEST_EXPONENT), infinity(), Dialect.super.exp(value)));
  }

  @Override
  public String element(List<String> values, String place) {
    return "(ARRAY[" + String.join(", ", values) + "])[" + place + "]";
  }

  @Override
  public String readText(String cell) {
    return "(" + Sql.cast(cell, "text") + " COLLATE \"C\")";
  }

  @Override
  public Optional<String> composed(String text) {
    return Optional.of(Sql.call("normalize", text, "NFC"));
  }

  @Override
  public String spelledNumber(String text) {
    return Sql.when(text + " ~ " + LevelSql.NUMBER, asDouble(text));
  }

  /** JSON has ISO 8601 whatever the session's DateStyle is. */
  @Override
  public String dateText(String cell) {
    return "(jsonb_build_array(" + cell + ") ->> 0)";
  }

  @Override
  public String micros(String cell, String text) {
    return IsoDates.byForm(
        form -> text + " ~ " + form,
        epochMicros(text, "timestamp"),
        epochMicros(text, "timestamptz"));
  }

  private static String epochMicros(String text, String type) {
    return "extract(epoch FROM " + Sql.cast(text, type) + ") * 1000000";
  }
}
