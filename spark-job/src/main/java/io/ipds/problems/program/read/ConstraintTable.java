package io.ipds.problems.program.read;

import io.ipds.data.Cell;
import io.ipds.data.FrameScan;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.engine.Shards;
import io.ipds.problems.program.model.RowBlock;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StringType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * How a table of constraints is laid out, and how to pack it.
 *
 * @param special the table's own spelling of each of name, lower, upper, coefficients, indices,
 *     values, q_rows, q_columns and q_values that it has
 * @param wide the column of each variable, where the table has those
 */
public record ConstraintTable(Map<String, String> special, List<String> wide, int variables)
    implements Scan.Packers<RowBlock> {

  private static final List<String> SCALARS = List.of("name", "lower", "upper");
  private static final List<String> SPECIAL =
      List.of(
          "name",
          "lower",
          "upper",
          "coefficients",
          "indices",
          "values",
          "q_rows",
          "q_columns",
          "q_values");

  public static Shards<RowBlock> blocks(
      Table table, Source source, List<String> variables, Settings.Placement placement) {
    if (source.missing() != Source.Missing.ERROR) {
      throw new Refusal(
          "data.missing does not apply to a program, where no constraint may be dropped or guessed: write 0 in empty coefficients");
    }
    List<String> columns = List.of(table.schema().fieldNames());
    Map<String, String> special = new HashMap<>();
    SPECIAL.forEach(
        name ->
            Names.optionalColumn(name, table.schema())
                .ifPresent(column -> special.put(name, column)));
    requireTogether(special, "indices", "values");
    requireTogether(special, "q_rows", "q_columns", "q_values");
    if (!special.containsKey("lower") && !special.containsKey("upper")) {
      throw new Refusal(
          "data: the constraints need a column lower or upper. "
              + Names.suggestion("upper", columns));
    }
    if (special.containsKey("coefficients") && special.containsKey("indices")) {
      throw new Refusal("data: the table has both coefficients and indices: keep one");
    }
    boolean packed =
        special.containsKey("coefficients")
            || special.containsKey("indices")
            || (special.containsKey("q_rows") && columns.size() == special.size());
    List<String> wide = packed ? List.of() : wideColumns(table.schema(), variables, special);
    Set<String> used = new HashSet<>(wide);
    used.addAll(special.values());
    for (String role : SCALARS) {
      if (special.containsKey(role)
          && Cell.isVector(table.schema().apply(special.get(role)).dataType())) {
        throw new Refusal(
            "data: column '" + special.get(role) + "' holds vectors: give it one value a row");
      }
    }
    for (String other : columns) {
      String hint = Names.suggestion(other, List.of("lower", "upper"));
      if (!used.contains(other)
          && hint.startsWith("Did")
          && !special.containsKey(hint.contains("lower") ? "lower" : "upper")) {
        throw new Refusal("data: column '" + other + "' would be ignored. " + hint);
      }
    }
    Table bounded =
        table.withBounds(
            new HashSet<>(
                List.of(special.getOrDefault("lower", ""), special.getOrDefault("upper", ""))));
    Set<String> asText = new HashSet<>(special.values());
    Scan scan =
        SCALARS.containsAll(special.keySet())
            ? bounded.scan(used, asText)
            : withArrays(bounded.read(used, asText), used, special);
    return scan.cache(
        new ConstraintTable(special, wide, variables.size()),
        source.partitions(),
        table.bytes(),
        placement);
  }

  private static Scan withArrays(
      Dataset<Row> frame, Set<String> used, Map<String, String> special) {
    return new FrameScan(
        frame.select(
            Arrays.stream(frame.schema().fields())
                .filter(field -> used.contains(field.name()))
                .map(field -> typed(field, special))
                .toArray(Column[]::new)));
  }

  private static void requireTogether(Map<String, String> special, String... names) {
    long present = Arrays.stream(names).filter(special::containsKey).count();
    if (present > 0 && present < names.length) {
      throw new Refusal(
          "data: the columns " + List.of(names) + " go together: add those that are missing");
    }
  }

  private static List<String> wideColumns(
      StructType schema, List<String> variables, Map<String, String> special) {
    List<String> wide =
        variables.stream()
            .map(name -> Names.column("data (a column for each variable)", name, schema))
            .toList();
    for (String column : wide) {
      if (special.containsValue(column)) {
        throw new Refusal(
            "variables: a variable cannot be named '"
                + column
                + "' in a table with a column for each variable: rename it");
      }
      if (!(schema.apply(column).dataType() instanceof NumericType)) {
        throw new Refusal("data: column '" + column + "' must hold numbers");
      }
    }
    Names.requireDistinct("variables", wide);
    return wide;
  }

  private static Column typed(StructField field, Map<String, String> special) {
    String role = Names.folded(field.name());
    if (!special.containsValue(field.name()) || SCALARS.contains(role)) {
      return Cell.plain(field);
    }
    if (role.equals("coefficients") && Cell.isVector(field.dataType())) {
      return Names.quoted(field.name());
    }
    // JSON's reader takes an array that is always empty for one of strings.
    if (!(field.dataType() instanceof ArrayType array)
        || !(array.elementType() instanceof NumericType
            || array.elementType() instanceof StringType)) {
      throw new Refusal(
          "data: column '"
              + field.name()
              + "' must hold arrays of numbers, as Parquet and JSON can, but holds "
              + field.dataType().simpleString());
    }
    return Names.quoted(field.name()).cast("array<double>").as(field.name());
  }

  @Override
  public Scan.Packer<RowBlock> open(int partition, StructType columns, Consumer<RowBlock> output) {
    return new ConstraintPacker(this, partition, columns, output);
  }
}
