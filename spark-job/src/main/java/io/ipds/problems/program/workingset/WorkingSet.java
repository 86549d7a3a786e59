package io.ipds.problems.program.workingset;

import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowContent;
import io.ipds.problems.program.model.RowSide;
import io.ipds.solver.Budget;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The distinct rows of a program that the driver holds, the variables' bounds first. Immutable. */
public final class WorkingSet {
  private final Map<RowContent, ProgramRow> rows = new LinkedHashMap<>();
  private final List<RowSide> sides;
  private final long constraintRows;
  private final boolean complete;

  /** Of rows with the same content, the first is kept. */
  WorkingSet(Stream<ProgramRow> all, boolean complete) {
    all.forEachOrdered(row -> rows.putIfAbsent(new RowContent(row), row));
    sides = rows.values().stream().flatMap(RowSide::of).toList();
    constraintRows = rows.values().stream().filter(row -> !row.isVariableBound()).count();
    this.complete = complete;
  }

  /** With the rows that a scan found. */
  WorkingSet plus(ViolationScan.Found found) {
    Stream<ProgramRow> more =
        Stream.concat(
                found.rows.stream().map(ViolationScan.Ranked::row), found.drawn.values().stream())
            .sorted(Comparator.comparingLong(ProgramRow::id));
    return new WorkingSet(Stream.concat(rows.values().stream(), more), found.whole);
  }

  /** Only the variables' bounds, and the rows that have such a side. */
  WorkingSet keeping(Predicate<RowSide> needed) {
    return new WorkingSet(
        rows.values().stream()
            .filter(row -> row.isVariableBound() || RowSide.of(row).anyMatch(needed)),
        false);
  }

  public List<RowSide> sides() {
    return sides;
  }

  /** The number of rows that are not the bounds of a variable. */
  public long constraintRows() {
    return constraintRows;
  }

  /** Whether it is the whole program, so that its points need no other pass. */
  boolean isComplete() {
    return complete;
  }

  /**
   * Whether the budget covers a step on this set, and then the full pass that certifies its point.
   */
  boolean affordsStep(Budget budget, long totalRows) {
    return isComplete() || budget.affords(1 + 2.0 * constraintRows() / Math.max(1, totalRows));
  }
}
