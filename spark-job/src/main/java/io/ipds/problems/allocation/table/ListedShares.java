package io.ipds.problems.allocation.table;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.RowLocation;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.engine.Iterators;
import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.solver.Refusal;
import java.util.BitSet;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;

/**
 * The shares that an output folder lists. It takes a bit for each row of the input, and more for a
 * fraction.
 */
public final class ListedShares implements Shares {
  private static final long serialVersionUID = 1;
  private static final int PAGE_BITS = 20;

  /** The listed rows, in pages of the input's numbers. */
  private final Map<Long, BitSet> pages = new HashMap<>();

  private final Map<Long, Double> fractions = new HashMap<>();
  private final PreciseSum objective = new PreciseSum();

  /** With no row. */
  public ListedShares() {}

  /**
   * It refuses a row that the input lacks, one that is listed twice, and a share that is out of
   * range.
   */
  public static ListedShares read(Table written, ChoiceTable choices) {
    String value =
        Stream.of("input_" + choices.objective, choices.objective)
            .filter(name -> Names.find(name, List.of(written.schema().fieldNames())).isPresent())
            .findFirst()
            .orElse(choices.objective);
    Set<String> columns =
        Stream.of(ChosenRows.ROW, ChosenRows.SHARE, value)
            .map(name -> Names.column("the allocation", name, written.schema()))
            .collect(Collectors.toSet());
    try (Shards<Shared<ListedShares>> parts =
        written
            .scan(columns, Set.of())
            .packUncached(new Read(value, choices.rows()), part -> 0, 0)) {
      return parts.reduce("read the allocation", new Join());
    }
  }

  private record Read(String value, long rows) implements Scan.Packers<Shared<ListedShares>> {
    @Override
    public Scan.Packer<Shared<ListedShares>> open(
        int partition, StructType columns, Consumer<Shared<ListedShares>> output) {
      List<Cell> cells =
          Stream.of(ChosenRows.ROW, ChosenRows.SHARE, value)
              .map(name -> new Cell(columns, name))
              .toList();
      return new Scan.Packer<>() {
        private ListedShares waiting = new ListedShares();

        @Override
        public void add(InternalRow row) {
          double[] read =
              cells.stream()
                  .mapToDouble(
                      cell -> cell.isText() || cell.isNull(row) ? Double.NaN : cell.number(row))
                  .toArray();
          if (!(read[0] >= 0
              && read[0] < (double) rows
              && read[0] == Math.rint(read[0])
              && read[1] > 0
              && read[1] <= 1)) {
            throw RowLocation.refuseCurrent(
                ChosenRows.SHARE, "it needs a row of the input, and a share above 0 and up to 1");
          }
          waiting.add((long) read[0], read[1]);
          waiting.objective.addProduct(read[1], read[2]);
        }

        @Override
        public void finish() {
          if (!waiting.pages.isEmpty()) {
            output.accept(Shared.carried(waiting));
            waiting = new ListedShares();
          }
        }
      };
    }
  }

  private record Join() implements Task<Shared<ListedShares>, ListedShares> {
    @Override
    public ListedShares run(Iterator<Shared<ListedShares>> parts) {
      return Iterators.toList(parts).stream()
          .map(Shared::get)
          .reduce(new ListedShares(), this::merge);
    }

    @Override
    public ListedShares merge(ListedShares earlier, ListedShares later) {
      later.pages.forEach(
          (page, rows) -> {
            BitSet known = earlier.pages.computeIfAbsent(page, own -> new BitSet());
            requireOnce(!known.intersects(rows));
            known.or(rows);
          });
      earlier.fractions.putAll(later.fractions);
      earlier.objective.add(1, later.objective);
      return earlier;
    }
  }

  private static void requireOnce(boolean isOnce) {
    if (!isOnce) {
      throw new Refusal("the allocation lists a row twice");
    }
  }

  private static int placeInPage(long row) {
    return (int) (row & ((1 << PAGE_BITS) - 1));
  }

  private void add(long row, double share) {
    requireOnce(share(row) == 0);
    pages.computeIfAbsent(row >> PAGE_BITS, page -> new BitSet()).set(placeInPage(row));
    if (share < 1) {
      fractions.put(row, share);
    }
  }

  private double share(long row) {
    BitSet page = pages.get(row >> PAGE_BITS);
    return page != null && page.get(placeInPage(row)) ? fractions.getOrDefault(row, 1.0) : 0;
  }

  public boolean areWhole() {
    return fractions.isEmpty();
  }

  /** By the listed rows' own cells. */
  public double objective() {
    return objective.value();
  }

  @Override
  public Reader reader() {
    return (block, unit) ->
        Doubles.of(
            block.start[unit + 1] - block.start[unit],
            k -> share(block.number[block.start[unit] + k]));
  }
}
