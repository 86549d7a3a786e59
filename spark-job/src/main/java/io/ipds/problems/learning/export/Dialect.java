package io.ipds.problems.learning.export;

import io.ipds.data.Names;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/**
 * How one database spells what a model needs. Arguments and results are SQL, unless a method says
 * otherwise. The defaults are what most of the databases accept.
 */
interface Dialect {
  /**
   * Characters that end a literal, or that a driver, a template or a script runner may act on even
   * inside one: escapes, placeholders, variables, and the ends of statements and comments. All are
   * ASCII, since Spark's chr knows only 256 characters.
   */
  Pattern RISKY = Pattern.compile("[\\p{Cntrl}'\"`\\\\$%?:;{}*]|-(?=-)|_(?=_)");

  static Dialect named(String name) {
    return switch (Names.folded(name)) {
      case "spark" -> new SparkDialect();
      case "duckdb" -> new DuckDbDialect();
      case "postgres" -> new PostgresDialect();
      case "sqlite" -> new SqliteDialect();
      default ->
          throw new Refusal(
              "the dialect must be spark, duckdb, postgres or sqlite, but is '"
                  + Names.brief(name)
                  + "'");
    };
  }

  /** The statement: the columns of the table input, and then the outputs, which read the stages. */
  String select(List<List<Query.Column>> stages, List<Query.Column> outputs);

  // Names and literals

  /** From a user's text. */
  default String identifier(String name) {
    if (name.indexOf('\0') >= 0) {
      throw new Refusal(
          "'"
              + Names.brief(name)
              + "' has a NUL character, which SQL allows in no name: rename it, and fit again");
    }
    return '"' + name.replace("\"", "\"\"") + '"';
  }

  /** The column of the table input that has this name, which is a user's text. */
  default String cell(String name) {
    return "input." + identifier(name);
  }

  /** Lines of "expression AS name". */
  default String aliased(List<Query.Column> columns) {
    return columns.stream()
        .map(column -> "\n  " + column.sql() + " AS " + identifier(column.name()))
        .collect(Collectors.joining(","));
  }

  /** From a user's text. Each {@link #RISKY} character is written by its code. */
  default String text(String text) {
    List<String> runs = new ArrayList<>();
    int from = 0;
    for (Matcher risky = RISKY.matcher(text); risky.find(); from = risky.end()) {
      if (risky.start() > from) {
        runs.add("'" + text.substring(from, risky.start()) + "'");
      }
      runs.add(character(text.charAt(risky.start())));
    }
    if (from < text.length() || runs.isEmpty()) {
      runs.add("'" + text.substring(from) + "'");
    }
    return Sql.joined(" || ", runs);
  }

  default String character(int code) {
    return "chr(" + code + ")";
  }

  /** Whether a cell can hold this text of a user's. */
  default boolean canHold(String text) {
    return true;
  }

  /** A double. Without an exponent, most databases would read a decimal. */
  default String number(double value) {
    String digits = Double.toString(value).toLowerCase(Locale.ROOT);
    return digits.contains("e") ? digits : digits + "e0";
  }

  /** A double that must be right to its last bit, because cells are compared with it. */
  default String exactNumber(double value) {
    return number(value);
  }

  // Numbers

  default String asDouble(String value) {
    return Sql.cast(value, "DOUBLE");
  }

  default String isEmptyNumber(String cell) {
    return cell + " IS NULL";
  }

  /** NULL if the cell is empty, or no number. */
  default String readNumber(String cell) {
    return asDouble(cell);
  }

  default String infinity() {
    return asDouble("'Infinity'");
  }

  /** The databases that have NaN sort it above infinity. */
  default String isFinite(String value) {
    return "abs(" + value + ") < " + infinity();
  }

  /**
   * The product, for any value. It is NULL or not finite if the value is, even for the factor 0.
   */
  default String times(double factor, String value) {
    return number(factor) + " * " + value;
  }

  /** A finite value, made safe to multiply by a coefficient however close it is to 0. */
  default String withoutUnderflow(String value) {
    return value;
  }

  /** 0 or infinity where a double cannot hold the result. */
  default String exp(String value) {
    return "exp(" + value + ")";
  }

  /** Of values that are not NULL, which some databases would skip. */
  default String greatest(List<String> values) {
    return Sql.call("greatest", values);
  }

  // Tables of constants

  /** The value at a place, counted from 1. NULL if the place is. */
  String element(List<String> values, String place);

  /** The value of the key that equals the subject, or NULL. For a few dozen keys. */
  default String lookUp(String subject, List<String> keys, List<String> values) {
    return Sql.choice(subject, keys, values);
  }

  // Vectors, as arrays

  /** The entry at an index that counts from 0. NULL if there is none. */
  default String entry(String array, int index) {
    return array + "[" + (index + 1) + "]";
  }

  default String length(String array) {
    return "cardinality(" + array + ")";
  }

  // Text

  /** A cell of any type as text, which compares by its bytes whatever the column's collation. */
  String readText(String cell);

  /** Without any of these characters at either end. */
  default String trim(String text, String characters) {
    return Sql.call("btrim", text, characters);
  }

  /** In Unicode's form NFC; empty if the database cannot convert to it. */
  default Optional<String> composed(String text) {
    return Optional.empty();
  }

  /** Whether booleans are stored as the numbers 1 and 0. */
  default boolean lacksBooleans() {
    return false;
  }

  /** The double that the text spells as {@link LevelSql#NUMBER}, and else NULL. */
  String spelledNumber(String text);

  // Dates

  /** A date, a timestamp or a text, as text. A date or a timestamp takes the form of ISO 8601. */
  default String dateText(String cell) {
    return readText(cell);
  }

  /**
   * The microseconds since 1970 of a cell, given its trimmed {@link #dateText}; NULL if no date.
   */
  String micros(String cell, String text);

  /** From the whole days since 1970, as an integer. */
  default String month(String days) {
    return "extract(month FROM DATE '1970-01-01' + " + days + ")";
  }
}
