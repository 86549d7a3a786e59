package io.ipds.data.where;

import io.ipds.data.ConditionParser;
import io.ipds.data.Names;
import io.ipds.data.RowCondition;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.data.text.LibsvmTable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * A scan of some columns on whose rows some conditions can be evaluated. It starts Spark SQL only
 * if one needs that.
 */
public final class ConditionalScan {
  private final Scan scan;
  private final Map<Integer, RowCondition> conditions = new HashMap<>();
  private final Optional<WhereConditions> inSparkSql;

  /**
   * {@code used} and {@code asText} are as for {@link Table#scan}. The caller numbers the
   * conditions.
   */
  public ConditionalScan(
      Table table, Set<String> used, Set<String> asText, Map<Integer, Where> stated) {
    StructType schema = table.schema();
    boolean libsvm = table instanceof LibsvmTable;
    // A column that is read as text has another type than a condition would see in the schema.
    StructType plain =
        new StructType(
            Arrays.stream(schema.fields())
                .filter(
                    field ->
                        !libsvm
                            && !(asText.contains(field.name())
                                && field.dataType() instanceof NumericType))
                .toArray(StructField[]::new));
    Set<String> needed = new HashSet<>(used);
    stated.forEach(
        (k, where) -> {
          WhereConditions.mentioned(where.condition(), List.of(schema.fieldNames()))
              .forEach(
                  name ->
                      needed.add(
                          libsvm && LibsvmTable.isIndex(name)
                              ? name
                              : Names.column(where.key() + ".where", name, schema)));
          if (libsvm) {
            Pattern.compile("`(\\d+)`")
                .matcher(where.condition())
                .results()
                .forEach(index -> needed.add(index.group(1)));
          }
          ConditionParser.parse(where.condition(), plain)
              .ifPresent(condition -> conditions.put(k, condition));
        });
    if (conditions.size() == stated.size()) {
      Set<String> all = new HashSet<>(used);
      conditions.values().forEach(condition -> all.addAll(condition.columns()));
      inSparkSql = Optional.empty();
      scan = table.scan(all, asText);
    } else {
      stated
          .keySet()
          .forEach(k -> conditions.put(k, RowCondition.isTrue(WhereConditions.conditionColumn(k))));
      inSparkSql = Optional.of(new WhereConditions(table, needed, asText, new TreeMap<>(stated)));
      scan = inSparkSql.get().scan(used);
    }
  }

  public Scan scan() {
    return scan;
  }

  /** By the caller's numbers. */
  public Map<Integer, RowCondition> conditions() {
    return conditions;
  }

  /** Runs work that reads the scan, and refuses a condition that fails on some row. */
  public <T> T explainingFaults(Supplier<T> reading) {
    try {
      return reading.get();
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      if (WhereConditions.isFaultOfCondition(e)) {
        inSparkSql.ifPresent(WhereConditions::requireEvaluable);
      }
      throw e;
    }
  }
}
