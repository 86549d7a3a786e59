package io.ipds.problems.program.model;

import io.ipds.linalg.Rounded;
import io.ipds.linalg.SparseLdl;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Candidate;
import io.ipds.solver.Refusal;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A loaded program whose objective is convex. Solving does not change it. */
public record Program(Variables variables, Convexity convexity, LoadedConstraints constraints) {

  /**
   * One side of a row, or of a variable's bounds, at the answer.
   *
   * @param row the row's number in the input, from 0; or -1 for a variable's bound
   * @param scale what its tolerance is relative to
   */
  public record Price(long row, ConstraintValue constraint, double scale) {
    /** For a price that is read or looked up, and never judged. */
    public Price(long row, ConstraintValue constraint) {
      this(row, constraint, Math.abs(constraint.bound()));
    }

    /** The name under which a warm start finds the multiplier again. */
    public String key() {
      return constraint.name() + (constraint.atMost() ? " <=" : " >=");
    }
  }

  /** An earlier point, and its multipliers by {@link Price#key}. */
  public record WarmStart(double[] x, Map<String, Double> multipliers) {}

  /** Refuses an objective that is not convex, before the constraints are loaded. */
  public Program(Variables variables, Supplier<LoadedConstraints> loader) {
    this(variables, guarded(() -> Convexity.of(variables)), loader.get());
  }

  /** Refuses a program whose factor does not fit in memory. */
  public static <T> T guarded(Supplier<T> work) {
    try {
      return work.get();
    } catch (SparseLdl.TooDense e) {
      throw new Refusal(
          "the program is too dense for this driver: "
              + e.getMessage()
              + ". Give the driver more memory");
    }
  }

  /**
   * How a solve ended.
   *
   * @param prices the last working set's rows at the answer
   * @param tangentPoint where a {@link TangentBound} gave the bound; else empty
   * @param ray empty unless the program is unbounded
   */
  public record Solved(
      SolveResult result, List<Price> prices, double[] tangentPoint, double[] ray) {}

  public String name(ProgramRow row) {
    return row.isVariableBound()
        ? "variable " + variables.names().get((int) (-1 - row.id()))
        : nameOf(row.name(), number(row));
  }

  /**
   * The point x, judged on these sides alone. {@code values} has each side's G at x. The budget is
   * charged for their rows.
   */
  public Candidate candidate(
      List<RowSide> sides, double[] x, List<Rounded> values, SolveContext context) {
    long read = 0;
    for (int k = 0; k < sides.size(); k++) {
      ProgramRow row = sides.get(k).row();
      read += row.isVariableBound() || (k > 0 && sides.get(k - 1).row().id() == row.id()) ? 0 : 1;
    }
    context.budget().chargeRead(read, Math.max(1, constraints.size().rows()), true, true);
    return variables.candidate(x, RowSide.violations(sides, values, context.settings()));
  }

  public String describe(RowSide side) {
    return name(side.row())
        + (side.equality() ? " = " : side.sign() > 0 ? " <= " : " >= ")
        + side.bound();
  }

  /** These sides at the answer, with the multipliers that prove its bound. */
  public List<Price> prices(List<RowSide> sides, SolveResult result) {
    SideMultipliers proving = SideMultipliers.ofPairs(result.multipliers());
    return sides.stream()
        .map(
            side ->
                new Price(
                    number(side.row()),
                    new ConstraintValue(
                        name(side.row()),
                        side.row().at(result.answer().x(), 0).value(),
                        side.bound(),
                        side.sign() > 0 && proving.of(side) >= 0,
                        Math.abs(proving.of(side))),
                    side.scale()))
        .toList();
  }

  /** The row's number in the input, from 0; or -1 for a variable's bounds. */
  public long number(ProgramRow row) {
    return row.isVariableBound() ? -1 : constraints.size().number(row.id());
  }

  /** The rows, and the variables' bounds, that have one of these {@link #name}s. */
  public List<ProgramRow> rowsNamed(Set<String> names) {
    LoadedConstraints.Size size = constraints.size();
    return Stream.concat(
            variables.boundRows().stream().filter(row -> names.contains(name(row))),
            constraints
                .blocks()
                .<ProgramRow>collect(
                    "find the listed rows",
                    (block, found) -> {
                      long first = size.number(block.first);
                      IntStream.range(0, block.rows())
                          .filter(i -> names.contains(nameOf(block.name(i), first + i)))
                          .forEach(i -> found.accept(block.row(i)));
                    })
                .stream())
        .toList();
  }

  private static String nameOf(String given, long number) {
    return given.isEmpty() ? "row " + (1 + number) : given;
  }
}
