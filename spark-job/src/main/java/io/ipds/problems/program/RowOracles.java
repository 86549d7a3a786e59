package io.ipds.problems.program;

import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Violations;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.DoubleStream;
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
     * Repartitioning moves the blocks, but a multiplier's place is its row's number in the input.
     */
    Values inInputOrder() {
      if (IntStream.range(1, ids.length).allMatch(i -> ids[i - 1] < ids[i])) {
        return this;
      }
      long[] sorted = Arrays.stream(ids).sorted().toArray();
      int[] source = new int[ids.length];
      BitSet sortedEqualities = new BitSet();
      for (int i = 0; i < ids.length; i++) {
        int place = Arrays.binarySearch(sorted, ids[i]);
        source[place] = i;
        sortedEqualities.set(place, equalities.get(i));
      }
      return new Values(
          sorted,
          sortedEqualities,
          Doubles.of(ids.length, i -> norms[source[i]]),
          Doubles.of(ids.length, i -> above[source[i]]),
          Doubles.of(ids.length, i -> below[source[i]]),
          violations);
    }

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
    return blocks
        .reduce(
            "evaluate every constraint",
            new Evaluate(new ViolationScan(x, 0, context.settings(), 0, false)))
        .inInputOrder();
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
    return blocks.reduce(
        "collect the rows that have a price",
        new Chosen(size, IntStream.range(0, lambda.length).filter(i -> lambda[i] != 0).toArray()));
  }

  /** For the rows as they are written. */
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

  private record Evaluate(ViolationScan scan) implements Task<RowBlock, Values> {
    @Override
    public Values run(Iterator<RowBlock> blocks) {
      ViolationScan.Found found = new ViolationScan.Found();
      List<Long> ids = new ArrayList<>();
      BitSet equalities = new BitSet();
      DoubleStream.Builder norms = DoubleStream.builder();
      DoubleStream.Builder above = DoubleStream.builder();
      DoubleStream.Builder below = DoubleStream.builder();
      double[] values = new double[RowBlock.MAX_ROWS];
      blocks.forEachRemaining(
          block -> {
            block.evaluate(scan.x(), values);
            for (int i = 0; i < block.rows(); i++) {
              equalities.set(ids.size(), block.lower[i] == block.upper[i]);
              ids.add(block.first + i);
              norms.add(norm(block, i));
              above.add((values[i] - block.upper[i]) / norm(block, i));
              below.add((block.lower[i] - values[i]) / norm(block, i));
            }
            scan.recordViolations(block, values, found);
          });
      return new Values(
          ids.stream().mapToLong(Long::longValue).toArray(),
          equalities,
          norms.build().toArray(),
          above.build().toArray(),
          below.build().toArray(),
          found.violations);
    }

    @Override
    public Values merge(Values earlier, Values later) {
      earlier.violations().addAll(later.violations());
      later.equalities().stream().forEach(i -> earlier.equalities().set(earlier.ids().length + i));
      return new Values(
          LongStream.concat(Arrays.stream(earlier.ids()), Arrays.stream(later.ids())).toArray(),
          earlier.equalities(),
          Doubles.join(earlier.norms(), later.norms()),
          Doubles.join(earlier.above(), later.above()),
          Doubles.join(earlier.below(), later.below()),
          earlier.violations());
    }
  }

  /** The rows with these rising numbers. */
  private record Chosen(LoadedConstraints.Size size, int[] numbers)
      implements Task<RowBlock, List<ProgramRow>> {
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

    @Override
    public List<ProgramRow> run(Iterator<RowBlock> blocks) {
      List<ProgramRow> rows = new ArrayList<>();
      blocks.forEachRemaining(block -> forEach(block, (k, i) -> rows.add(block.row(i))));
      return rows;
    }

    @Override
    public List<ProgramRow> merge(List<ProgramRow> earlier, List<ProgramRow> later) {
      earlier.addAll(later);
      return earlier;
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
