package io.ipds.problems.learning.load;

import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lower;
import static org.apache.spark.sql.functions.when;

import io.ipds.data.FrameScan;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.engine.Causes;
import io.ipds.problems.learning.spec.Selection;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;

/** Evaluates each {@code where} with Spark SQL, as one more column of the scan. */
final class WhereConditions {
  private static final Pattern TRUTH = Pattern.compile("(?i)(['\"])(yes|no|true|false)\\1");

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

  /** {@code keys} names each selection's place in the job. */
  static Scan scan(
      Dataset<Row> table, Set<String> used, List<Selection> selections, List<String> keys) {
    Set<String> columns = new HashSet<>(used);
    Dataset<Row> frame = table;
    for (int k = 0; k < selections.size(); k++) {
      if (selections.get(k).where().isPresent()) {
        frame =
            withCondition(frame, conditionColumn(k), selections.get(k).where().get(), keys.get(k));
        columns.add(conditionColumn(k));
      }
    }
    return FrameScan.of(frame, columns);
  }

  private static Dataset<Row> withCondition(
      Dataset<Row> frame, String name, String condition, String key) {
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
      throw new Refusal(
          key
              + ".where: cannot use \""
              + condition
              + "\": "
              + Causes.describe(e).replaceFirst(" Did you mean.*| SQLSTATE.*", "")
              + " Put text in 'quotes', and unusual column names in `backticks`.");
    }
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
