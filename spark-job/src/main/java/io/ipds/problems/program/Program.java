package io.ipds.problems.program;

import io.ipds.engine.Task;
import io.ipds.linalg.SparseLdl;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Refusal;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A loaded program whose objective is proved strongly convex. Solving does not change it. */
final class Program {

  /**
   * One side of a row, or of a variable's bounds, at the answer.
   *
   * @param row the row's number in the input, from 0; or -1 for a variable's bound
   */
  record Price(long row, ConstraintValue constraint) {
    /** The name under which a warm start finds the multiplier again. */
    public String key() {
      return constraint.name() + (constraint.atMost() ? " <=" : " >=");
    }
  }

  /** An earlier point, and its multipliers by {@link Price#key}. */
  record WarmStart(double[] x, Map<String, Double> multipliers) {}

  private final Variables variables;
  private final LoadedConstraints constraints;
  private final double modulus;

  /** Refuses an objective that is not strongly convex. */
  Program(Variables variables, Supplier<LoadedConstraints> loader) {
    this.variables = variables;
    modulus = guarded(variables::modulus);
    constraints = loader.get();
  }

  private static <T> T guarded(Supplier<T> work) {
    try {
      return work.get();
    } catch (SparseLdl.TooDense e) {
      throw new Refusal(
          "the program is too dense for this driver: "
              + e.getMessage()
              + ". Give the driver more memory");
    }
  }

  LoadedConstraints constraints() {
    return constraints;
  }

  /** The proved lower bound on Q's least eigenvalue. */
  double minEigenvalue() {
    return modulus
        * Arrays.stream(variables.quadratic().diagonal(variables.count())).min().orElseThrow();
  }

  /** How a solve ended, with the last working set's rows at its answer. */
  record Solved(SolveResult result, List<Price> prices) {}

  Solved solve(SolveContext context, Optional<WarmStart> warm) {
    return guarded(() -> new WorkingSetStages(this, context).solve(warm));
  }

  Variables variables() {
    return variables;
  }

  /** See {@link Variables#modulus}. */
  double modulus() {
    return modulus;
  }

  String name(ProgramRow row) {
    return row.isVariableBound()
        ? "variable " + variables.names().get((int) (-1 - row.id()))
        : nameOf(row.name(), number(row));
  }

  /** The row's number in the input, from 0; or -1 for a variable's bounds. */
  long number(ProgramRow row) {
    return row.isVariableBound() ? -1 : constraints.size().number(row.id());
  }

  /** The rows, and the variables' bounds, that have one of these {@link #name}s. */
  List<ProgramRow> rowsNamed(Set<String> names) {
    return Stream.concat(
            variables.boundRows().stream().filter(row -> names.contains(name(row))),
            constraints
                .blocks()
                .reduce("find the listed rows", new FindNamed(names, constraints.size()))
                .stream())
        .toList();
  }

  private static String nameOf(String given, long number) {
    return given.isEmpty() ? "row " + (1 + number) : given;
  }

  private record FindNamed(Set<String> names, LoadedConstraints.Size size)
      implements Task<RowBlock, List<ProgramRow>> {
    @Override
    public List<ProgramRow> run(Iterator<RowBlock> blocks) {
      List<ProgramRow> found = new ArrayList<>();
      blocks.forEachRemaining(
          block -> {
            long first = size.number(block.first);
            IntStream.range(0, block.rows())
                .filter(i -> names.contains(nameOf(block.name(i), first + i)))
                .forEach(i -> found.add(block.row(i)));
          });
      return found;
    }

    @Override
    public List<ProgramRow> merge(List<ProgramRow> earlier, List<ProgramRow> later) {
      earlier.addAll(later);
      return earlier;
    }
  }
}
