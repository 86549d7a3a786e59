package io.ipds.data.learning;

import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.engine.ExecutorShards;
import io.ipds.engine.Shards;
import io.ipds.problems.learning.Learning;
import io.ipds.problems.learning.LearningResult;
import io.ipds.problems.learning.LearningSpec;
import io.ipds.problems.learning.TrainingSet;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.Census;
import io.ipds.problems.learning.rows.Groups;
import io.ipds.problems.learning.rows.Inputs;
import io.ipds.problems.learning.rows.Layout;
import io.ipds.problems.learning.rows.Space;
import io.ipds.solver.Refusal;
import io.ipds.solver.Run;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;

/**
 * A table loaded for learning, in one scan.
 *
 * @param classes see {@link LinearModel}
 */
public record LearningData(TrainingSet set, List<String> classes, boolean filled)
    implements AutoCloseable {
  /** How to treat the rows of a table. */
  public record Options(Source.Missing missing, OptionalInt partitions) {}

  public static LearningData load(
      Table table, Options options, Roles roles, LearningSpec spec, Run run) {
    Scanned scanned = Scanned.of(table, options, roles, spec, Optional.empty());
    return scanned.blocks().loading(() -> placed(scanned, options, roles, spec, run));
  }

  private static LearningData placed(
      Scanned scanned, Options options, Roles roles, LearningSpec spec, Run run) {
    Census census = scanned.census();
    List<String> classes =
        spec.loss().classifies()
            ? Classes.of(census, scanned.packing(), run.listener())
            : List.of();
    requireSelected(scanned);
    Warnings.ofCells(census, run.listener());
    if (roles.features().isEmpty()) {
      Warnings.ofDefaults(census, run.listener());
    }
    Space space =
        new Space(census, spec.standardize(), spec.loss().interceptCentre(census.label().mean()));
    Shards<Block> blocks = scanned.blocks().place(run, census.bytes());
    return new LearningData(
        new TrainingSet(blocks, census, blocks.share(new Layout(space, new Groups(census)))),
        classes,
        options.missing() == Source.Missing.MEAN);
  }

  /** Other rows in this data's coordinates, with groups of their own. */
  public TrainingSet alike(Table table, Options options, Roles roles, LearningSpec spec) {
    Scanned scanned = Scanned.of(table, options, roles, spec, Optional.of(set.space().inputs()));
    return new TrainingSet(
        scanned.blocks(),
        scanned.census(),
        scanned.blocks().share(new Layout(set.space(), new Groups(scanned.census()))));
  }

  public LearningResult solve(LearningSpec spec, Run run, Optional<Learning.WarmStart> warm) {
    return Learning.solve(set, spec, run, warm, classes, filled);
  }

  private record Scanned(
      ExecutorShards<Block> blocks, Census census, Packing packing, Columns columns) {
    static Scanned of(
        Table table, Options options, Roles roles, LearningSpec spec, Optional<Inputs> known) {
      Columns columns = new Columns(table, roles, spec, known);
      List<Packing.Filter> filters =
          IntStream.range(0, columns.selections.size())
              .mapToObj(
                  k ->
                      new Packing.Filter(
                          columns.selections.get(k).where().isPresent()
                              ? Conditions.conditionColumn(k)
                              : "",
                          columns.selections.get(k).by()))
              .toList();
      Packing packing =
          new Packing(
              columns.label,
              roles.positive().orElse(""),
              columns.weight.orElse(""),
              spec.loss(),
              columns.numeric(),
              columns.inputs(known),
              filters,
              options.missing());
      ExecutorShards<Block> blocks =
          columns.scan.cache(packing, options.partitions(), table.bytes());
      return new Scanned(blocks, blocks.loading(() -> counted(blocks, packing)), packing, columns);
    }

    private static Census counted(ExecutorShards<Block> blocks, Packing packing) {
      Census census = Census.take(blocks, packing.inputs(), packing.selections().size());
      if (census.rows() == 0) {
        throw new Refusal(
            census.rowsRead() == 0
                ? "the data has no rows"
                : "the data has no rows left: of "
                    + census.rowsRead()
                    + ", "
                    + census.dropped()
                    + " have an empty cell, and any others have weight 0");
      }
      return census;
    }
  }

  private static void requireSelected(Scanned scanned) {
    Census census = scanned.census();
    for (int k = 0; k < scanned.columns().keys.size(); k++) {
      if (!census.isSelected(k)) {
        throw new Refusal(
            scanned.columns().keys.get(k)
                + ".where selects no rows: "
                + scanned.columns().selections.get(k).where().orElse("")
                + ". Check the spelling and the letter case of its values");
      }
    }
  }

  @Override
  public void close() {
    set.close();
  }
}
