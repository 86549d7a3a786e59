package io.ipds.problems.program.read;

import io.ipds.data.Names;
import io.ipds.data.Records;
import io.ipds.data.Table;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.spark.sql.types.StructType;

/** Reads a program's {@code variables} table, and its {@code quadratic} table if there is one. */
public final class VariableTables {
  public static final String FOR_WIDE_PROGRAMS =
      "If the variables are choices, such as an offer for a customer, under some budgets, use problem = allocation, which takes any number";

  private static final int MAX_ENTRIES = 20_000_000;

  private static final List<String> OPTIONAL = List.of("quadratic", "lower", "upper");

  /** What other tools call those columns. */
  private static final Map<String, String> MEANINGS =
      Map.of(
          "lb",
          "lower",
          "lo",
          "lower",
          "min",
          "lower",
          "minimum",
          "lower",
          "ub",
          "upper",
          "hi",
          "upper",
          "max",
          "upper",
          "maximum",
          "upper",
          "q",
          "quadratic",
          "variance",
          "quadratic");

  private record Variable(String name, double linear, double quadratic, double lower, double upper)
      implements Serializable {}

  private record Entry(int row, int column, double value) implements Serializable {}

  private VariableTables() {}

  public static Variables read(Table table, Optional<Table> offDiagonal) {
    StructType schema = table.schema();
    String name = Names.column("variables", "name", schema);
    String linear = Names.column("variables", "linear", schema);
    String quadratic = Names.optionalColumn("quadratic", schema).orElse("");
    String lower = Names.optionalColumn("lower", schema).orElse("");
    String upper = Names.optionalColumn("upper", schema).orElse("");
    List<String> columns =
        Stream.of(name, linear, quadratic, lower, upper)
            .filter(column -> !column.isEmpty())
            .toList();
    for (String other : schema.fieldNames()) {
      if (!columns.contains(other)
          && (MEANINGS.containsKey(Names.folded(other))
              || Names.suggestion(other, OPTIONAL).startsWith("Did"))) {
        throw new Refusal(
            "variables: column '"
                + Names.brief(other)
                + "' would be ignored. "
                + Names.suggestion(MEANINGS.getOrDefault(Names.folded(other), other), OPTIONAL));
      }
    }
    List<Variable> all =
        Records.collect(
            table.withBounds(new HashSet<>(List.of(lower, upper))),
            "variables",
            columns,
            new HashSet<>(List.of(name, lower, upper)),
            new Records.Most(Variables.MAX_COUNT, FOR_WIDE_PROGRAMS),
            cells ->
                new Variable(
                    cells.text(name),
                    cells.number(linear),
                    quadratic.isEmpty() ? 0 : cells.number(quadratic),
                    cells.bound(lower, Double.NEGATIVE_INFINITY),
                    cells.bound(upper, Double.POSITIVE_INFINITY)));
    if (all.isEmpty()) {
      throw new Refusal("variables: the table has no rows: give each variable a row");
    }
    HashMap<String, Integer> numbers = new HashMap<>();
    Triplets matrix = new Triplets();
    for (Variable variable : all) {
      int j = numbers.size();
      if (numbers.put(variable.name(), j) != null) {
        throw new Refusal(
            "variables: two rows are named '" + Names.brief(variable.name()) + "': rename one");
      }
      if (variable.quadratic() != 0) {
        matrix.add(j, j, variable.quadratic());
      }
    }
    List<String> names = all.stream().map(Variable::name).toList();
    offDiagonal.ifPresent(entries -> addEntries(entries, numbers, names, matrix));
    return new Variables(
        names,
        all.stream().mapToDouble(Variable::linear).toArray(),
        matrix,
        0,
        all.stream().mapToDouble(v -> ProgramRow.lowerBound(v.lower())).toArray(),
        all.stream().mapToDouble(v -> ProgramRow.upperBound(v.upper())).toArray());
  }

  private static void addEntries(
      Table table, Map<String, Integer> numbers, List<String> names, Triplets matrix) {
    String row = Names.column("quadratic", "row", table.schema());
    String column = Names.column("quadratic", "column", table.schema());
    String value = Names.column("quadratic", "value", table.schema());
    Set<Long> seen = new HashSet<>();
    for (Entry entry :
        Records.collect(
            table,
            "quadratic",
            List.of(row, column, value),
            Set.of(row, column),
            new Records.Most(MAX_ENTRIES, ""),
            cells -> {
              Entry read =
                  new Entry(
                      variable(cells, row, numbers),
                      variable(cells, column, numbers),
                      cells.number(value));
              if (read.row() == read.column()) {
                throw cells.refuse(
                    column, "this is on Q's diagonal, which belongs in the variables table");
              }
              return read;
            })) {
      if (!seen.add(
          (long) Math.max(entry.row(), entry.column()) << 32
              | Math.min(entry.row(), entry.column()))) {
        throw new Refusal(
            "quadratic: the pair '"
                + names.get(entry.row())
                + "', '"
                + names.get(entry.column())
                + "' is given twice: list each pair once, in either order");
      }
      matrix.add(entry.row(), entry.column(), entry.value());
    }
  }

  private static int variable(Records.Cells cells, String column, Map<String, Integer> numbers) {
    Integer number = numbers.get(cells.text(column));
    if (number == null) {
      throw cells.refuse(
          column, "'" + Names.brief(cells.text(column)) + "' is not in the variables table");
    }
    return number;
  }
}
