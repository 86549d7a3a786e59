package io.ipds.problems.allocation.table;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.data.text.CsvTable;
import io.ipds.data.where.ConditionalScan;
import io.ipds.data.where.Where;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.spark.sql.types.BooleanType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructField;

/** Matches the names in an allocation's job to a table's columns, and plans their scan. */
final class ChoiceColumns {
  private final Table table;
  private final List<String> numbers = new ArrayList<>();
  private final Set<String> divisors = new HashSet<>();
  private final List<List<Integer>> measures = new ArrayList<>();
  private final List<String> unit;
  private final List<List<String>> groups = new ArrayList<>();
  private final ConditionalScan scan;

  ChoiceColumns(Table table, AllocationSpec spec) {
    this.table = table;
    number(spec.maximises() ? "maximize" : "minimize", spec.objective());
    unit = labels("each.by", spec.each().by());
    Map<Integer, Where> conditions = new HashMap<>();
    for (AllocationSpec.Constraint constraint : spec.constraints()) {
      AllocationSpec.Reading reading = constraint.reading();
      String key = constraint.key();
      reading.where().ifPresent(text -> conditions.put(groups.size(), new Where(key, text)));
      groups.add(labels(key + ".by", reading.by()));
      int sum = reading.sum().map(name -> number(key + ".sum", name)).orElse(-1);
      Optional<Integer> per = reading.per().map(name -> number(key + ".per", name));
      per.map(numbers::get).ifPresent(divisors::add);
      measures.add(Stream.concat(Stream.of(sum), per.stream()).toList());
    }
    Set<String> used = new HashSet<>(numbers);
    used.addAll(unit);
    groups.forEach(used::addAll);
    scan = new ConditionalScan(table, used, Set.of(), conditions);
  }

  /** Returns the column's place among the numbers. */
  private int number(String key, String name) {
    String column = Names.column(key, name, table.schema());
    DataType type = table.schema().apply(column).dataType();
    if (!(type instanceof NumericType || type instanceof BooleanType)) {
      throw new Refusal(
          key
              + ": column '"
              + Names.brief(column)
              + "' must hold numbers, but holds "
              + type.simpleString()
              + ": name another, or correct its cells");
    }
    if (!numbers.contains(column)) {
      numbers.add(column);
    }
    return numbers.indexOf(column);
  }

  /**
   * The name under which a scan gives a column, so that a long number or a code in a CSV file keeps
   * its digits.
   */
  static String asSpelled(Table table, String column) {
    return table instanceof CsvTable
            && table.schema().apply(column).dataType() instanceof NumericType
        ? Table.spelledName(column)
        : column;
  }

  private List<String> labels(String key, List<String> names) {
    return names.stream()
        .map(name -> Names.column(key, name, table.schema()))
        .map(
            column -> {
              StructField field = table.schema().apply(column);
              if (Cell.isVector(field.dataType())) {
                throw new Refusal(
                    key + ": column '" + Names.brief(column) + "' holds vectors: name another");
              }
              return asSpelled(table, column);
            })
        .toList();
  }

  String objective() {
    return numbers.get(0);
  }

  /** By constraint: the places of its sum and its per among the numbers, with -1 for a count. */
  List<List<Integer>> measures() {
    return measures;
  }

  Scan scan() {
    return scan.scan();
  }

  <T> T explainingFaults(Supplier<T> reading) {
    return scan.explainingFaults(reading);
  }

  ChunkPacker.Plan plan(int targets) {
    return new ChunkPacker.Plan(unit, numbers, divisors, groups, scan.conditions(), targets);
  }
}
