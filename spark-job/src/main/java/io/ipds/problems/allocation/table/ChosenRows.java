package io.ipds.problems.allocation.table;

import io.ipds.data.Cell;
import io.ipds.data.ColumnMarks;
import io.ipds.data.FrameScan;
import io.ipds.data.Names;
import io.ipds.data.Scan;
import io.ipds.data.text.CellText;
import io.ipds.data.text.CsvTable;
import io.ipds.engine.Causes;
import io.ipds.engine.Iterators;
import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.engine.files.HadoopSettings;
import io.ipds.linalg.Doubles;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.SharedDisk;
import java.io.Serializable;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.HashPartitioner;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.StructField;
import scala.Tuple2;

/**
 * Writes the input's rows whose share is above 0. It reads the input again, in the same partitions.
 */
public final class ChosenRows {
  public static final String CSV = "allocation.csv";
  public static final String FOLDER = "allocation";
  public static final String ROW = "row";
  public static final String SHARE = "share";

  /** The chosen rows of one partition of units that come from one partition of the input. */
  static final class Picks implements Serializable {
    private static final long serialVersionUID = 1;

    final int source;
    final long[] numbers;
    final double[] shares;
    final double[] values;

    Picks(int source, long[] numbers, double[] shares, double[] values) {
      this.source = source;
      this.numbers = numbers;
      this.shares = shares;
      this.values = values;
    }
  }

  private record Pick(Shared<Shares> shares, Shared<RowNumbers> rows)
      implements Shards.Finder<Units, Picks> {
    @Override
    public void find(Units block, Consumer<Picks> found) {
      Shares.Reader reader = shares.get().reader();
      double[] all = new double[block.number.length];
      Map<Integer, IntStream.Builder> bySource = new TreeMap<>();
      for (int unit = 0; unit < block.count(); unit++) {
        double[] own = reader.of(block, unit);
        for (int row = block.start[unit]; row < block.start[unit + 1]; row++) {
          all[row] = own[row - block.start[unit]];
          if (all[row] > 0) {
            bySource
                .computeIfAbsent(
                    rows.get().partition(block.number[row]), source -> IntStream.builder())
                .add(row);
          }
        }
      }
      bySource.forEach(
          (source, builder) -> {
            int[] chosen = builder.build().toArray();
            found.accept(
                new Picks(
                    source,
                    Arrays.stream(chosen).mapToLong(row -> block.number[row]).toArray(),
                    Doubles.of(chosen.length, k -> all[chosen[k]]),
                    Doubles.of(chosen.length, k -> block.value[chosen[k]])));
          });
    }
  }

  private ChosenRows() {}

  public static boolean isCsv(ChoiceTable choices) {
    return choices.table instanceof CsvTable;
  }

  /** Writes one CSV file, or else a folder of Parquet. The target must not exist. */
  public static void write(
      ChoiceTable choices, Shares shares, Folder target, boolean asCsv, CellText text) {
    Folder parts = asCsv ? target.parent().child("." + target.name() + ".parts") : target;
    List<String> columns =
        Arrays.stream(choices.table.schema().fields())
            .filter(field -> !ColumnMarks.isUnread(field))
            .map(StructField::name)
            .toList();
    PartWriter writer =
        new PartWriter(
            parts.location(),
            columns.stream().map(name -> ChoiceColumns.asSpelled(choices.table, name)).toList(),
            header(columns),
            choices.objective,
            asCsv ? text : null);
    Set<String> read = new HashSet<>(writer.columns());
    read.add(choices.objective);
    boolean keepsTypes =
        !asCsv
            && !isCsv(choices)
            && !Arrays.stream(choices.table.schema().fields())
                .map(StructField::dataType)
                .allMatch(Cell::isPlain);
    Scan scan =
        keepsTypes
            ? new FrameScan(
                choices
                    .table
                    .read(read, Set.of())
                    .select(columns.stream().map(Names::quoted).toArray(Column[]::new)))
            : choices.table.scan(read, Set.of());
    try {
      int count = writeParts(choices, shares, scan, writer);
      SharedDisk.requireParts(parts, count);
      if (asCsv) {
        join(parts, CsvFile.line(writer.header(), text), target);
      }
    } finally {
      if (asCsv) {
        parts.delete("");
      }
    }
  }

  /** An input column gives way to one of ours that has its name. */
  private static List<String> header(List<String> columns) {
    List<String> header = new ArrayList<>(columns);
    for (String own : List.of(ROW, SHARE)) {
      String free = own;
      while (Names.find(free, header).isPresent()) {
        free = "input_" + free;
      }
      String renamed = free;
      Names.find(own, header).ifPresent(taken -> header.set(header.indexOf(taken), renamed));
      header.add(own);
    }
    return header;
  }

  /** Returns how many there are. */
  private static int writeParts(ChoiceTable choices, Shares shares, Scan scan, PartWriter writer) {
    Shards<Units> units = choices.units();
    Pick pick = new Pick(units.share(shares), units.share(choices.numbers));
    if (!units.onExecutors() && choices.spark.canBeSpared()) {
      Map<Integer, List<Picks>> bySource =
          units.collect("find the chosen rows", pick).stream()
              .collect(Collectors.groupingBy(picks -> picks.source));
      Configuration hadoop = choices.spark.hadoop();
      Optional<Shards<Long>> written =
          scan.packWithoutSpark(
              (partition, columns, rows) ->
                  List.of(
                          writer.write(
                              new Configuration(hadoop),
                              new PartWriter.Input(partition, columns, rows),
                              choices.numbers,
                              bySource.getOrDefault(partition, List.of())))
                      .iterator(),
              count -> 0,
              0);
      if (written.isPresent()) {
        return written.get().collect("count the parts", (count, all) -> all.accept(count)).size();
      }
    }
    return onExecutors(
        units.rdd(), pick, scan, writer, new HadoopSettings(choices.spark.context()));
  }

  private static int onExecutors(
      JavaRDD<Units> units, Pick pick, Scan scan, PartWriter writer, HadoopSettings hadoop) {
    JavaRDD<PartWriter.Input> inputs =
        scan.pack(
            (partition, columns, rows) ->
                List.of(new PartWriter.Input(partition, columns, rows)).iterator());
    try {
      return units
          .flatMapToPair(
              block -> {
                List<Tuple2<Integer, Picks>> all = new ArrayList<>();
                pick.find(block, picks -> all.add(new Tuple2<>(picks.source, picks)));
                return all.iterator();
              })
          .partitionBy(new HashPartitioner(inputs.getNumPartitions()))
          .values()
          .zipPartitions(
              inputs,
              (picks, input) -> {
                List<Picks> own = Iterators.toList(picks);
                return List.of(writer.write(hadoop.get(), input.next(), pick.rows().get(), own))
                    .iterator();
              })
          .collect()
          .size();
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      Causes.rethrowRefusal(e);
      throw e;
    } finally {
      hadoop.destroy();
    }
  }

  private static void join(Folder parts, String header, Folder target) {
    target.write(
        "",
        out -> {
          out.write(header.getBytes(StandardCharsets.UTF_8));
          parts.list().stream()
              .filter(name -> name.startsWith("part-"))
              .forEachOrdered(name -> parts.read(name, in -> in.transferTo(out)));
        });
  }
}
