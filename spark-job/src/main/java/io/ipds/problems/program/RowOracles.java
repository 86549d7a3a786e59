package io.ipds.problems.program;

import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.problems.program.model.LagrangianSums;
import io.ipds.problems.program.model.LoadedConstraints;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowBlock;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.SideMultipliers;
import io.ipds.problems.program.workingset.ViolationScan;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Violations;
import java.io.Serializable;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;

/**
 * The dual and the primal oracle of an {@link AllRowsSaddle}, evaluated where the rows are. Its
 * multipliers are those of rows of unit norm.
 */
final class RowOracles {
  /**
   * By row: its id, whether it is an equality, its norm, and how far it is above its upper bound
   * and below its lower one, in units of that norm.
   */
  record Values(
      long[] ids,
      BitSet equalities,
      double[] norms,
      double[] above,
      double[] below,
      Violations violations)
      implements Serializable {
    /** What the row adds to the Lagrangian under a multiplier. */
    double priced(int i, double multiplier) {
      return multiplier == 0 ? 0 : multiplier > 0 ? multiplier * above[i] : -multiplier * below[i];
    }

    /**
     * Joins the values of blocks. Repartitioning moves those, so they are sorted into the order of
     * the input.
     */
    static Values joined(List<Values> blocks) {
      List<Values> parts =
          blocks.stream().sorted(Comparator.comparingLong(part -> part.ids[0])).toList();
      BitSet equalities = new BitSet();
      Violations violations = new Violations();
      int rows = 0;
      for (Values part : parts) {
        for (int i = 0; i < part.ids.length; i++) {
          equalities.set(rows++, part.equalities.get(i));
        }
        violations.addAll(part.violations);
      }
      return new Values(
          parts.stream().map(Values::ids).flatMapToLong(Arrays::stream).toArray(),
          equalities,
          parts.stream().map(Values::norms).flatMapToDouble(Arrays::stream).toArray(),
          parts.stream().map(Values::above).flatMapToDouble(Arrays::stream).toArray(),
          parts.stream().map(Values::below).flatMapToDouble(Arrays::stream).toArray(),
          violations);
    }

    /** How much the row's value falls from this point to the other. */
    double fallTo(Values other, int i) {
      return Double.isFinite(above[i]) ? above[i] - other.above[i] : other.below[i] - below[i];
    }
  }

  private final Shards<RowBlock> blocks;
  private final LoadedConstraints.Size size;
  private final SolveContext context;

  RowOracles(Program program, SolveContext context) {
    blocks = program.constraints().blocks().forSolve(context.budget());
    size = program.constraints().size();
    this.context = context;
  }

  private static double norm(RowBlock block, int i) {
    return block.norm[i] > 0 ? block.norm[i] : 1;
  }

  Values values(double[] x) {
    context.budget().chargeRead(size.rows(), Math.max(1, size.rows()), false, true);
    ViolationScan scan = new ViolationScan(x, 0, context.settings(), 0, false);
    return Values.joined(
        blocks.collect(
            "evaluate every constraint", (block, found) -> found.accept(values(block, scan))));
  }

  private static Values values(RowBlock block, ViolationScan scan) {
    double[] values = new double[block.rows()];
    block.evaluate(scan.x(), values);
    BitSet equalities = new BitSet();
    IntStream.range(0, values.length)
        .forEach(i -> equalities.set(i, block.lower[i] == block.upper[i]));
    Values own =
        new Values(
            LongStream.range(block.first, block.first + values.length).toArray(),
            equalities,
            Doubles.of(values.length, i -> norm(block, i)),
            Doubles.of(values.length, i -> (values[i] - block.upper[i]) / norm(block, i)),
            Doubles.of(values.length, i -> (block.lower[i] - values[i]) / norm(block, i)),
            new Violations());
    scan.recordViolations(block, values, own.violations());
    return own;
  }

  /** Over the rows of one stripe. Only those with a multiplier are read. */
  LagrangianSums sums(double[] x, double[] lambda, int stripe, int stripes) {
    int[] active =
        IntStream.iterate(stripe, i -> i < lambda.length, i -> i + stripes)
            .filter(i -> lambda[i] != 0)
            .toArray();
    context.budget().chargeRead(Math.max(1, active.length), Math.max(1, size.rows()), true, false);
    return active.length == 0
        ? new LagrangianSums(x.length)
        : blocks.reduce(
            stripes == 1 ? "primal oracle" : "sampled stripe",
            new Weigh(
                x, new Chosen(size, active), Doubles.of(active.length, k -> lambda[active[k]])));
  }

  List<ProgramRow> rowsWith(double[] lambda) {
    Chosen chosen =
        new Chosen(size, IntStream.range(0, lambda.length).filter(i -> lambda[i] != 0).toArray());
    return blocks.collect(
        "collect the rows that have a price",
        (block, found) -> chosen.forEach(block, (k, i) -> found.accept(block.row(i))));
  }

  /** The same multipliers by side, for the rows before their scaling to unit norm. */
  SideMultipliers bySide(double[] lambda, Values rows) {
    Map<Long, Double> byKey = new LinkedHashMap<>();
    for (int i = 0; i < lambda.length; i++) {
      boolean isUpper = lambda[i] > 0 || rows.equalities().get(i);
      if (lambda[i] != 0) {
        byKey.put(
            RowSide.key(rows.ids()[i], isUpper), (isUpper ? 1 : -1) * lambda[i] / rows.norms()[i]);
      }
    }
    return new SideMultipliers(byKey);
  }

  /** The inverse of {@link #bySide}. */
  double[] byRow(SideMultipliers multipliers, Values rows) {
    return Doubles.of(
        rows.ids().length,
        i ->
            rows.norms()[i]
                * (multipliers.byKey().getOrDefault(RowSide.key(rows.ids()[i], true), 0.0)
                    - multipliers.byKey().getOrDefault(RowSide.key(rows.ids()[i], false), 0.0)));
  }

  /** The rows with these rising numbers. */
  private record Chosen(LoadedConstraints.Size size, int[] numbers) implements Serializable {
    /** Gives each one's place among the numbers, and its place in the block. */
    void forEach(RowBlock block, BiConsumer<Integer, Integer> action) {
      int first = (int) size.number(block.first);
      int found = Arrays.binarySearch(numbers, first);
      for (int k = found < 0 ? -found - 1 : found;
          k < numbers.length && numbers[k] < first + block.rows();
          k++) {
        action.accept(k, numbers[k] - first);
      }
    }
  }

  private record Weigh(double[] x, Chosen chosen, double[] multipliers)
      implements Task<RowBlock, LagrangianSums> {
    @Override
    public LagrangianSums run(Iterator<RowBlock> blocks) {
      LagrangianSums sums = new LagrangianSums(x.length);
      blocks.forEachRemaining(
          block ->
              chosen.forEach(
                  block,
                  (k, i) -> {
                    RowSide side =
                        multipliers[k] > 0
                            ? new RowSide(block.row(i), 1, block.upper[i], false)
                            : new RowSide(block.row(i), -1, block.lower[i], false);
                    sums.add(side, Math.abs(multipliers[k]) / norm(block, i), side.at(x), x);
                  }));
      return sums;
    }

    @Override
    public LagrangianSums merge(LagrangianSums earlier, LagrangianSums later) {
      return earlier.merge(later);
    }

    @Override
    public long carried() {
      return x.length + 2L * multipliers.length;
    }
  }
}
