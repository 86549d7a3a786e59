package io.ipds.problems.program.read;

import io.ipds.data.DataFile;
import io.ipds.data.text.Encodings;
import io.ipds.data.text.Lines;
import io.ipds.engine.DriverShards;
import io.ipds.engine.ExecutorShards;
import io.ipds.engine.LazySpark;
import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowBlock;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.hadoop.conf.Configuration;

/**
 * A program from an MPS, QPS or LP file, which the driver reads.
 *
 * @param maximises whether the file asks for a maximum; the objective has then been negated
 */
public record MpsFile(
    Variables variables,
    List<ProgramRow> rows,
    boolean maximises,
    String format,
    List<String> warnings) {
  /** Tries the free format, and then the fixed one, in which names may hold spaces. */
  public static MpsFile read(Configuration hadoop, DataFile file) {
    Lines.Split whole = whole(hadoop, file);
    long furthest = -1;
    List<Refusal> refusals = new ArrayList<>();
    for (boolean fixed : new boolean[] {false, true}) {
      try (Lines lines = new Lines(hadoop, whole)) {
        MpsParser parser = new MpsParser(lines, fixed);
        try {
          return of(parser.parse(), fixed ? "qps, fixed" : "qps, free", file);
        } catch (Refusal refusal) {
          if (parser.hasTooManyVariables()) {
            throw refusal;
          }
          if (parser.linesRead() > furthest) {
            furthest = parser.linesRead();
            refusals.add(refusal);
          }
        }
      }
    }
    throw refusals.get(refusals.size() - 1);
  }

  public static MpsFile readLp(Configuration hadoop, DataFile file) {
    try (Lines lines = new Lines(hadoop, whole(hadoop, file))) {
      return of(new LpParser(lines).parse(), "lp", file);
    }
  }

  private static Lines.Split whole(Configuration hadoop, DataFile file) {
    return Lines.Split.whole(file, Encodings.detect(file.head(hadoop, 1 << 22)));
  }

  private static MpsFile of(MpsModel model, String format, DataFile file) {
    if (model.columns.isEmpty()) {
      throw new Refusal(
          DataFile.shown(file.path())
              + " has no variables: add "
              + (format.equals("lp") ? "some terms" : "a COLUMNS section")
              + model.warnings.stream().findFirst().map(cause -> ". " + cause).orElse(""));
    }
    Variables variables = model.variables();
    if (!Doubles.finite(variables.linear()) || !Doubles.finite(variables.quadratic().values())) {
      throw new Refusal(DataFile.shown(file.path()) + ", the objective: " + MpsModel.OVERFLOW);
    }
    return new MpsFile(variables, model.constraints(), model.maximises, format, model.warnings);
  }

  public Shards<RowBlock> blocks(
      LazySpark spark, OptionalInt partitions, Settings.Placement placement) {
    int size = Math.max(1, Math.min(RowBlock.MAX_ROWS, rows.size() / partitions.orElse(1)));
    List<RowBlock> blocks =
        IntStream.iterate(0, from -> from < rows.size(), from -> from + size)
            .mapToObj(from -> new RowBlock(rows.subList(from, Math.min(rows.size(), from + size))))
            .toList();
    int count = partitions.orElse(Math.max(1, Math.min(blocks.size(), spark.parallelism())));
    // The slices are those of Spark's parallelize.
    IntFunction<Iterator<RowBlock>> slices =
        k ->
            blocks
                .subList(
                    (int) ((long) k * blocks.size() / count),
                    (int) ((k + 1L) * blocks.size() / count))
                .iterator();
    return (spark.canBeSpared() && placement != Settings.Placement.EXECUTORS
            ? DriverShards.load(spark, count, slices, RowBlock::bytes)
            : Optional.<Shards<RowBlock>>empty())
        .orElseGet(() -> new ExecutorShards<>(spark.context().parallelize(blocks, count)));
  }
}
