package io.ipds.problems.learning.load;

import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lower;
import static org.apache.spark.sql.functions.when;

import io.ipds.data.FrameScan;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.engine.Causes;
import io.ipds.problems.learning.spec.Selection;
import io.ipds.solver.Refusal;
import java.time.DateTimeException;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;

/**
 * Evaluates each {@code where} with Spark SQL, as one more column of the scan. That is for those
 * that are no {@link RowCondition}.
 */
final class WhereConditions {
  private static final Pattern TRUTH = Pattern.compile("(?i)(['\"])(yes|no|true|false)\\1");

  private static final Pattern UNKNOWN_COLUMN =
      Pattern.compile("UNRESOLVED_COLUMN.*?with name `(.*?)` cannot");
  private static final int MAX_DEPTH = 1000;
  private static final String QUOTING =
      "Put text in 'quotes', and unusual column names in `backticks`.";

  private WhereConditions() {}

  static String conditionColumn(int selection) {
    return "ipds where " + selection;
  }

  /** The columns that a condition may refer to. Too many does no harm. */
  static List<String> mentioned(String condition, Collection<String> columns) {
    String text = Names.folded(condition.replaceAll("'[^']*'", "''"));
    return columns.stream()
        .filter(
            name ->
                Pattern.compile(
                        "(?<![\\p{L}\\d_])"
                            + Pattern.quote(Names.folded(name))
                            + "(?![\\p{L}\\d_])")
                    .matcher(text)
                    .find())
        .toList();
  }

  /**
   * {@code keys} names each selection's place in the job, and {@code known} has all of the table's
   * columns.
   */
  static Scan scan(
      Dataset<Row> table,
      Set<String> used,
      List<Selection> selections,
      List<String> keys,
      List<String> known) {
    Set<String> columns = new HashSet<>(used);
    Dataset<Row> frame = table;
    for (int k = 0; k < selections.size(); k++) {
      if (selections.get(k).where().isPresent()) {
        frame =
            withCondition(
                frame, conditionColumn(k), selections.get(k).where().get(), keys.get(k), known);
        columns.add(conditionColumn(k));
      }
    }
    return FrameScan.of(frame, columns);
  }

  private static Dataset<Row> withCondition(
      Dataset<Row> frame, String name, String condition, String key, List<String> known) {
    // Spark's parser would take many seconds to fail on these.
    if (depth(condition) > MAX_DEPTH) {
      throw tooDeep(key);
    }
    try {
      Dataset<Row> result =
          TRUTH.matcher(condition).find()
              ? ignoringCaseOfTruth(frame, name, condition)
              : frame.withColumn(name, expr(condition));
      if (!result.schema().apply(name).dataType().equals(DataTypes.BooleanType)) {
        throw new Refusal(
            key + ".where must be a condition, such as age > 30, but is: " + condition);
      }
      return result;
    } catch (Refusal e) {
      throw e;
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      throw refusal(key, condition, known, e);
    } catch (StackOverflowError e) {
      throw tooDeep(key);
    }
  }

  private static int depth(String condition) {
    int depth = 0;
    int deepest = 0;
    for (int at = 0; at < condition.length(); at++) {
      depth += condition.charAt(at) == '(' ? 1 : condition.charAt(at) == ')' ? -1 : 0;
      deepest = Math.max(deepest, depth);
    }
    return deepest;
  }

  private static Refusal tooDeep(String key) {
    return new Refusal(
        key + ".where is nested too deeply for Spark: shorten it, for instance with IN (...)");
  }

  private static Refusal refusal(
      String key, String condition, List<String> columns, Throwable fault) {
    String message = Causes.describe(fault);
    Matcher unknown = UNKNOWN_COLUMN.matcher(message);
    if (unknown.find()) {
      return new Refusal(
          key
              + ".where: the data has no column '"
              + Names.brief(unknown.group(1))
              + "'. "
              + Names.suggestion(unknown.group(1), columns)
              + " "
              + QUOTING);
    }
    List<String> used = mentioned(condition, columns);
    return new Refusal(
        key
            + ".where: cannot use \""
            + StringUtils.abbreviate(condition, 200)
            + "\""
            + (used.isEmpty()
                ? ""
                : used.stream()
                    .collect(
                        Collectors.joining(
                            "', '",
                            used.size() > 1 ? " on the columns '" : " on the column '",
                            "'")))
            + ": "
            + StringUtils.abbreviate(
                message.replaceFirst(
                    " Did you mean.*| SQLSTATE.*| Correct the value as per.*| Use `try_.*", ""),
                400)
            + " "
            + (isFaultOfCondition(fault)
                ? "Change the condition, so that it can be evaluated on every row."
                : QUOTING));
  }

  /**
   * After a scan has failed: refuses the first condition that fails by itself on some row, as a
   * comparison of text with a number does.
   */
  static void requireEvaluable(Table table, List<Selection> selections, List<String> keys) {
    List<String> columns = List.of(table.schema().fieldNames());
    for (int k = 0; k < selections.size(); k++) {
      if (selections.get(k).where().isEmpty()) {
        continue;
      }
      String condition = selections.get(k).where().get();
      try {
        withCondition(
                table.read(Set.copyOf(mentioned(condition, columns)), Set.of()),
                conditionColumn(k),
                condition,
                keys.get(k),
                columns)
            .filter(Names.quoted(conditionColumn(k)))
            .count();
      } catch (Exception e) { // Scala throws checked exceptions undeclared.
        if (isFaultOfCondition(e)) {
          throw refusal(keys.get(k), condition, columns, e);
        }
      }
    }
  }

  /** Whether an expression failed on some value, and not the reading of a file. */
  static boolean isFaultOfCondition(Throwable thrown) {
    Throwable cause = Causes.innermost(thrown);
    return cause instanceof IllegalArgumentException
        || cause instanceof ArithmeticException
        || cause instanceof DateTimeException
        || cause instanceof IndexOutOfBoundsException;
  }

  /** Evaluates a condition in which yes, no, true and false match in any letter case. */
  private static Dataset<Row> ignoringCaseOfTruth(
      Dataset<Row> frame, String name, String condition) {
    List<String> texts =
        mentioned(
            condition,
            Arrays.stream(frame.schema().fields())
                .filter(field -> field.dataType() instanceof StringType)
                .map(StructField::name)
                .toList());
    Dataset<Row> result = frame;
    for (String text : texts) {
      Column column = Names.quoted(text);
      result =
          result
              .withColumn("ipds spelling " + text, column)
              .withColumn(
                  text,
                  when(lower(column).rlike("^(yes|no|true|false)$"), lower(column))
                      .otherwise(column));
    }
    result =
        result.withColumn(
            name,
            expr(
                TRUTH
                    .matcher(condition)
                    .replaceAll(word -> word.group().toLowerCase(Locale.ROOT))));
    for (String text : texts) {
      result = result.withColumn(text, Names.quoted("ipds spelling " + text));
    }
    return result;
  }
}
