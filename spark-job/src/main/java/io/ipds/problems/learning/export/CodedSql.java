package io.ipds.problems.learning.export;

import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Term;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/** A row's level under each kind of coded term. */
final class CodedSql implements Term.Coded.CodedVisitor<Coding> {
  private final Dialect dialect;
  private final Query query;
  private final CellSql cells;
  private final List<String> textColumns;

  /** By term: the levels that have a coefficient, or that an axis of a pair lists. */
  private final Map<String, Set<String>> knownLevels = new HashMap<>();

  private final Map<Integer, Coding> byTextColumn = new HashMap<>();

  CodedSql(Dialect dialect, Query query, CellSql cells, FeatureMap features) {
    this.dialect = dialect;
    this.query = query;
    this.cells = cells;
    textColumns = features.inputs().text();
    for (Feature feature : features.list()) {
      feature.level().ifPresent(level -> known(feature.name()).add(level));
    }
    for (Term term : features.inputs().declared()) {
      for (Axis axis :
          term instanceof Pair pair ? List.of(pair.first(), pair.second()) : List.<Axis>of()) {
        if (axis instanceof Axis.OfLevels listed) {
          listed.groups().forEach(known(axis.name())::addAll);
        }
      }
    }
  }

  private Set<String> known(String term) {
    return knownLevels.computeIfAbsent(term, unused -> new TreeSet<>());
  }

  @Override
  public Coding levels(int textColumn) {
    String name = textColumns.get(textColumn);
    return byTextColumn.computeIfAbsent(
        textColumn, unused -> LevelSql.coding(dialect, query, dialect.cell(name), known(name)));
  }

  @Override
  public Coding emptyCell(EmptyCell term) {
    String isEmpty =
        term.isText() ? dialect.cell(term.source()) + " IS NULL" : cells.isEmpty(term.column());
    return new Coding(query.define("empty", Sql.when(isEmpty, "1")), List.of(EmptyCell.LEVEL));
  }

  /** An empty cell has no part, although its number is the mean. */
  @Override
  public Coding datePart(DatePart term) {
    String ofADay = dialect.number(DatePart.SECONDS_OF_A_DAY);
    String seconds =
        "floor("
            + cells.finiteNumber(term.column())
            + " * "
            + ofADay
            + " + "
            + dialect.number(0.5)
            + ")";
    String days = quotient(seconds, DatePart.SECONDS_OF_A_DAY);
    String part =
        switch (term.part()) {
          case MONTH -> dialect.month(Sql.cast(days, "INTEGER"));
          // 1970 began on a Thursday.
          case WEEKDAY -> remainder("(" + days + " + 3)", 7) + " + 1";
          case HOUR -> remainder(quotient(seconds, 3600), 24);
        };
    String place =
        Sql.when("NOT (" + cells.isEmpty(term.column()) + ")", "1 + " + Sql.cast(part, "INTEGER"));
    return new Coding(query.define("part", place), term.part().levels());
  }

  /**
   * Rounded down, where the databases' division of integers would round toward 0, or not at all.
   */
  private String quotient(String value, int divisor) {
    return "floor(" + value + " / " + dialect.number(divisor) + ")";
  }

  private String remainder(String value, int divisor) {
    return "(" + value + " - " + divisor + " * " + quotient(value, divisor) + ")";
  }

  @Override
  public Coding pair(Pair term) {
    String place =
        "1 + " + bin(term.first()) + " * " + term.second().size() + " + " + bin(term.second());
    return new Coding(
        query.define("cell", place), List.of(Pair.levels(term.first(), term.second())));
  }

  private String bin(Axis axis) {
    String last = Integer.toString(axis.size() - 1);
    if (axis instanceof Axis.OfLevels listed) {
      return listed
          .term()
          .accept(this)
          .map(dialect, level -> Integer.toString(listed.binOf(level)), last);
    }
    Axis.OfNumbers cut = (Axis.OfNumbers) axis;
    return Sql.when(cells.isEmpty(cut.column()), last, cells.cutsBelow(cut.column(), cut.cuts()));
  }
}
