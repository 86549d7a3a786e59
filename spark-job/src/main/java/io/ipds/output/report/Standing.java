package io.ipds.output.report;

import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveResult;
import java.util.Comparator;
import java.util.List;

/** A constraint at the answer, and whether it is met. */
public record Standing(ConstraintValue constraint, boolean isMet) {
  private static final double ROUNDING_OF_ZERO = 1e-9;

  /** For a constraint that the tolerances apply to. */
  public static Standing of(ConstraintValue constraint, SolveResult solved, Settings settings) {
    return of(constraint, constraint.bound(), solved, settings);
  }

  /** For one whose tolerance is relative to {@code scale}, and not to its bound. */
  public static Standing of(
      ConstraintValue constraint, double scale, SolveResult solved, Settings settings) {
    return new Standing(
        constraint, solved.answer().feasible() || constraint.slack() >= -settings.allowed(scale));
  }

  /** Those that are missed, then the dearest, then the nearest to their bounds. */
  public static List<Standing> tightest(List<Standing> all) {
    return all.size() <= Grid.MAX_ROWS
        ? all
        : all.stream()
            .sorted(
                Comparator.comparing(Standing::isMet)
                    .thenComparingDouble(one -> -one.constraint.multiplier())
                    .thenComparingDouble(one -> one.constraint.slack()))
            .limit(Grid.MAX_ROWS)
            .toList();
  }

  /** A miss shows in the digits. */
  private int digits() {
    return Digits.toTellApart(constraint.bound(), isMet ? constraint.bound() : constraint.value());
  }

  public Entry limit() {
    return Entry.figure(
        (constraint.atMost() ? "\u2264\u00a0" : "\u2265\u00a0")
            + Digits.of(constraint.bound(), digits()));
  }

  /**
   * A value that is met and differs from its bound only by the tolerance is shown as that bound.
   */
  public Entry value() {
    boolean isAtBound =
        isMet && constraint.slack() < (constraint.bound() == 0 ? ROUNDING_OF_ZERO : 0);
    return Entry.figure(Digits.of(isAtBound ? constraint.bound() : constraint.value(), digits()));
  }

  /** The value, with the verdict beside it. */
  public Entry judgedValue() {
    return new Entry(
        isMet ? Entry.Kind.GOOD_NUMBER : Entry.Kind.BAD_NUMBER,
        value().text(),
        isMet ? "met" : "missed",
        0);
  }

  /** With each constraint's price, unless there is no answer. */
  public static Grid table(String what, List<Standing> shown, boolean priced) {
    int columns = priced ? 4 : 3;
    return new Grid(
        "",
        List.of(what, "Must be", "Value", "Price").subList(0, columns),
        shown.stream()
            .map(
                one ->
                    List.of(
                            Entry.text(one.constraint.name()),
                            one.limit(),
                            one.judgedValue(),
                            Entry.number(one.constraint.multiplier()))
                        .subList(0, columns))
            .toList());
  }
}
