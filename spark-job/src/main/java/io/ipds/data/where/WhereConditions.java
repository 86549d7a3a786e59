package io.ipds.data.where;

import io.ipds.data.ConditionParser;
import io.ipds.data.FrameScan;
import io.ipds.data.InferredColumn;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.engine.Causes;
import io.ipds.engine.LazySpark;
import io.ipds.solver.Refusal;
import java.time.DateTimeException;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.SortedMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.lang3.StringUtils;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * Evaluates each {@code where} with Spark SQL, as one more column of the scan. That is for those
 * that are no {@link RowCondition}.
 */
public final class WhereConditions {
  private static final Pattern UNKNOWN_COLUMN =
      Pattern.compile("UNRESOLVED_COLUMN.*?with name `(.*?)` cannot");
  private static final int MAX_DEPTH = 1000;
  private static final String QUOTING =
      "Put text in 'quotes', and unusual column names in `backticks`.";

  private final SortedMap<Integer, Where> conditions;

  /** All of the table's columns. */
  private final List<String> known;

  private final Map<String, InferredColumn> inferred;
  private final Dataset<Row> rows;

  /**
   * {@code needed} and {@code asText} are for {@link Table#read}, and must cover the conditions.
   */
  WhereConditions(
      Table table, Set<String> needed, Set<String> asText, SortedMap<Integer, Where> conditions) {
    this.conditions = conditions;
    known = List.of(table.schema().fieldNames());
    inferred =
        table.inferTypes(
            conditions.values().stream()
                .flatMap(where -> mentioned(where.condition(), known).stream())
                .collect(Collectors.toSet()),
            asText);
    Set<String> columns = new HashSet<>(needed);
    inferred.keySet().forEach(name -> columns.add(Table.spelledName(name)));
    rows = table.read(columns, asText);
  }

  static String conditionColumn(int selection) {
    return "ipds where " + selection;
  }

  /** The columns that a condition may refer to. Too many does no harm. */
  public static List<String> mentioned(String condition, Collection<String> columns) {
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

  /** A column that a condition needs and a table lacks. No row is read. */
  public static Optional<String> absentColumn(
      String condition, StructType schema, LazySpark spark) {
    if (ConditionParser.parse(condition, schema).isPresent()) {
      return Optional.empty();
    }
    Dataset<Row> noRows = spark.session().createDataFrame(List.<Row>of(), schema);
    try {
      noRows.select(functions.expr(condition)).queryExecution().assertAnalyzed();
      return Optional.empty();
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      // Any other fault is refused when the table is loaded.
      return UNKNOWN_COLUMN
          .matcher(Causes.describe(e))
          .results()
          .map(found -> found.group(1))
          .findFirst();
    }
  }

  /** These columns, and the {@link #conditionColumn} of each condition. */
  Scan scan(Set<String> used) {
    Set<String> columns = new HashSet<>(used);
    Dataset<Row> frame = rows;
    for (int k : conditions.keySet()) {
      frame = withCondition(frame, k);
      columns.add(conditionColumn(k));
    }
    return FrameScan.of(frame, columns);
  }

  private Dataset<Row> withCondition(Dataset<Row> frame, int selection) {
    Where where = Objects.requireNonNull(conditions.get(selection));
    String condition = where.condition();
    String key = where.key();
    String name = conditionColumn(selection);
    // Spark's parser would take many seconds to fail on these.
    if (depth(condition) > MAX_DEPTH) {
      throw tooDeep(key);
    }
    try {
      Dataset<Row> result = new ConditionColumns(frame, inferred, condition).evaluatedAs(name);
      if (!result.schema().apply(name).dataType().equals(DataTypes.BooleanType)) {
        throw new Refusal(
            key
                + ".where must be a condition, such as age > 30 or member = 'yes', but is: "
                + condition);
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
    String message = ConditionColumns.withOwnNames(Causes.describe(fault));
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
  void requireEvaluable() {
    for (Map.Entry<Integer, Where> own : conditions.entrySet()) {
      int k = own.getKey();
      try {
        withCondition(rows, k).filter(Names.quoted(conditionColumn(k))).count();
      } catch (Exception e) { // Scala throws checked exceptions undeclared.
        if (isFaultOfCondition(e)) {
          throw refusal(own.getValue().key(), own.getValue().condition(), known, e);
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
}
