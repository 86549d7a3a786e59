package io.ipds.problems.allocation.table;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.RowLocation;
import io.ipds.data.Scan;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.engine.Causes;
import io.ipds.engine.DriverShards;
import io.ipds.engine.ExecutorShards;
import io.ipds.engine.LazySpark;
import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import scala.Tuple2;

/** A table of choices, loaded as units in one scan and one shuffle. Closing it frees them. */
public final class ChoiceTable implements AutoCloseable {
  /** A partition of units is built in memory, from about this much of the input's files. */
  private static final long BYTES_OF_A_PARTITION = 16 << 20;

  final LazySpark spark;
  final Table table;
  final String objective;
  final RowNumbers numbers;
  private final AllocationSpec.Each each;
  private final Tallies tallies;
  private final Shards<Units> units;
  private final Census census;

  /** Sorts the chunks by their targets. */
  private interface Shuffle {
    Optional<Chunk.Found> found();

    Shards<Units> units(UnitBuilder builder);
  }

  public ChoiceTable(
      LazySpark spark,
      Table table,
      Source source,
      AllocationSpec spec,
      Settings.Placement placement) {
    this.spark = spark;
    this.table = table;
    each = spec.each();
    ChoiceColumns columns = new ChoiceColumns(table, spec);
    objective = columns.objective();
    ChunkPacker.Plan plan = columns.plan(source.partitions().orElseGet(() -> targets(columns)));
    Shuffle shuffle =
        Optional.of(plan)
            .filter(own -> placement != Settings.Placement.EXECUTORS)
            .flatMap(own -> columns.scan().packWithoutSpark(own, Chunk::bytes, table.bytes()))
            .map(chunks -> inDriver(chunks, plan.targets()))
            .orElseGet(() -> onExecutors(columns.scan().pack(plan), plan.targets()));
    Chunk.Found found =
        columns
            .explainingFaults(shuffle::found)
            .filter(all -> all.pieces().stream().anyMatch(piece -> piece.rows() > 0))
            .orElseThrow(() -> new Refusal("the data has no rows"));
    numbers = new RowNumbers(found.pieces());
    tallies = new Tallies(found.groups(), columns.measures());
    Shards<Units> built =
        shuffle.units(
            new UnitBuilder(
                plan,
                numbers,
                tallies.measures,
                tallies.places,
                tallies.count(),
                spec.maximises() ? 1 : -1));
    census = built.loading(() -> checkedCensus(built, columns.scan(), plan.unit()));
    units = built.place(placement, census.bytes());
  }

  private int targets(ChoiceColumns columns) {
    long forSize =
        table.bytes() > 0
            ? table.bytes() / BYTES_OF_A_PARTITION
            : columns.scan().pack(columns.plan(1)).getNumPartitions();
    return (int) Math.max(spark.parallelism(), forSize);
  }

  private Shuffle inDriver(Shards<Chunk> scanned, int targets) {
    Map<Integer, List<Chunk>> byTarget =
        scanned.<Chunk>collect("gather the chunks", (chunk, all) -> all.accept(chunk)).stream()
            .collect(Collectors.groupingBy(chunk -> chunk.target));
    return new Shuffle() {
      @Override
      public Optional<Chunk.Found> found() {
        return merged(byTarget.getOrDefault(targets, List.of()).iterator());
      }

      @Override
      public Shards<Units> units(UnitBuilder builder) {
        return DriverShards.load(
                spark,
                targets,
                target ->
                    List.of(builder.build(byTarget.getOrDefault(target, List.of()).iterator()))
                        .iterator(),
                // They take less room than the chunks did.
                block -> 0)
            .orElseThrow();
      }
    };
  }

  private Shuffle onExecutors(JavaRDD<Chunk> scanned, int targets) {
    JavaRDD<Chunk> byTarget =
        scanned
            .mapToPair(chunk -> new Tuple2<>(chunk.target, chunk))
            .partitionBy(new HashPartitioner(targets + 1))
            .values();
    return new Shuffle() {
      @Override
      public Optional<Chunk.Found> found() {
        return foundIn(byTarget, targets);
      }

      @Override
      public Shards<Units> units(UnitBuilder builder) {
        return new ExecutorShards<>(
            built(byTarget, targets, spark.context().broadcast(Shared.carried(builder))));
      }
    };
  }

  /** Runs the scan, and reads only the last target. */
  private static Optional<Chunk.Found> foundIn(JavaRDD<Chunk> byTarget, int last) {
    try {
      return byTarget
          .mapPartitions(chunks -> merged(chunks).map(Shared::carried).stream().iterator())
          .collectPartitions(new int[] {last})[0]
          .stream()
          .findFirst()
          .map(Shared::get);
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      Causes.rethrowRefusal(e);
      throw e;
    }
  }

  private static JavaRDD<Units> built(
      JavaRDD<Chunk> byTarget, int last, Broadcast<Shared<UnitBuilder>> builder) {
    return byTarget.mapPartitionsWithIndex(
        (target, chunks) ->
            target == last
                ? Collections.<Units>emptyIterator()
                : List.of(builder.value().get().build(chunks)).iterator(),
        false);
  }

  private static Optional<Chunk.Found> merged(Iterator<Chunk> chunks) {
    Optional<Chunk.Found> all = Optional.empty();
    while (chunks.hasNext()) {
      Chunk.Found own = Objects.requireNonNull(chunks.next().found).get();
      all = Optional.of(all.map(earlier -> earlier.merge(own)).orElse(own));
    }
    return all;
  }

  private Census checkedCensus(Shards<Units> built, Scan scan, List<String> unit) {
    Census taken =
        built.reduce("group the rows into units", new Census.Take(tallies.count(), each.atLeast()));
    long row = Math.min(taken.firstOfShortUnit, taken.firstOfLongUnit);
    if (row < Long.MAX_VALUE) {
      String problem =
          row == taken.firstOfShortUnit
              ? "fewer rows than each.at-least = "
                  + each.atLeast()
                  + ": add rows for it, or lower that"
              : "over "
                  + Units.MAX_ROWS_OF_A_UNIT
                  + " rows, which is the most: state that limit in constraints";
      Complaint complaint =
          new Complaint(numbers.partition(row), numbers.place(row), unit, each.by(), problem);
      try (Shards<String> none = scan.packUncached(complaint, text -> 0, table.bytes())) {
        none.collect("find the unit", (text, all) -> {});
      }
      throw new Refusal("the unit of row " + row + " has " + problem);
    }
    return taken;
  }

  /** Reads up to one row, and refuses it with its place and its unit's name. */
  private record Complaint(
      int partition, long place, List<String> unit, List<String> by, String problem)
      implements Scan.Packers<String> {
    @Override
    public Scan.Packer<String> open(int own, StructType columns, Consumer<String> output) {
      return new Scan.Packer<>() {
        private final RowLocation location = new RowLocation();
        private long next;

        @Override
        public void add(InternalRow row) {
          location.enter(next);
          if (next++ == place && own == partition) {
            String name =
                unit.stream()
                    .map(column -> Names.level(new Cell(columns, column).value(row)))
                    .collect(Collectors.joining(", "));
            throw location.refuse(
                place,
                String.join(", ", by),
                "the unit '" + Names.brief(name) + "' has " + problem);
          }
        }

        @Override
        public void finish() {}
      };
    }
  }

  public Shards<Units> units() {
    return units;
  }

  public AllocationSpec.Each each() {
    return each;
  }

  public long rows() {
    return numbers.count();
  }

  public Tallies tallies() {
    return tallies;
  }

  public Census census() {
    return census;
  }

  @Override
  public void close() {
    units.close();
  }
}
