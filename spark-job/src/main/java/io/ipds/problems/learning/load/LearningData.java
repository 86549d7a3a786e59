package io.ipds.problems.learning.load;

import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.engine.ExecutorShards;
import io.ipds.engine.Shards;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningSpec;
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
      Table table, Options options, ColumnRoles roles, LearningSpec spec, Run run) {
    Scanned scanned = Scanned.of(table, options, roles, spec, Optional.empty());
    return scanned.blocks().loading(() -> placed(scanned, options, roles, spec, run));
  }

  private static LearningData placed(
      Scanned scanned, Options options, ColumnRoles roles, LearningSpec spec, Run run) {
    DataStatistics statistics = scanned.statistics();
    List<String> classes =
        spec.loss().classifies()
            ? ClassLabels.of(statistics, scanned.packing(), run.listener())
            : List.of();
    requireSelected(scanned);
    DataWarnings.ofCells(statistics, run.listener());
    if (roles.features().isEmpty()) {
      DataWarnings.ofDefaults(statistics, run.listener());
    }
    FeatureScaling scaling =
        new FeatureScaling(
            statistics, spec.standardize(), spec.loss().interceptCentre(statistics.label().mean()));
    Shards<Block> blocks = scanned.blocks().place(run, statistics.bytes());
    return new LearningData(
        new TrainingSet(
            blocks, statistics, blocks.share(new BlockLayout(scaling, new GroupIndex(statistics)))),
        classes,
        options.missing() == Source.Missing.MEAN);
  }

  /** Other rows in this data's coordinates, with groups of their own. */
  public TrainingSet alike(Table table, Options options, ColumnRoles roles, LearningSpec spec) {
    Scanned scanned = Scanned.of(table, options, roles, spec, Optional.of(set.scaling().inputs()));
    return new TrainingSet(
        scanned.blocks(),
        scanned.statistics(),
        scanned
            .blocks()
            .share(new BlockLayout(set.scaling(), new GroupIndex(scanned.statistics()))));
  }

  public LearningResult solve(LearningSpec spec, Run run, Optional<LearningSolver.WarmStart> warm) {
    return LearningSolver.solve(set, spec, run, warm, classes, filled);
  }

  private record Scanned(
      ExecutorShards<Block> blocks,
      DataStatistics statistics,
      PackingPlan packing,
      ResolvedColumns columns) {
    static Scanned of(
        Table table,
        Options options,
        ColumnRoles roles,
        LearningSpec spec,
        Optional<Inputs> known) {
      ResolvedColumns columns = new ResolvedColumns(table, roles, spec, known);
      List<PackingPlan.Filter> filters =
          IntStream.range(0, columns.selections.size())
              .mapToObj(
                  k ->
                      new PackingPlan.Filter(
                          columns.selections.get(k).where().isPresent()
                              ? WhereConditions.conditionColumn(k)
                              : "",
                          columns.selections.get(k).by()))
              .toList();
      PackingPlan packing =
          new PackingPlan(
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

    private static DataStatistics counted(ExecutorShards<Block> blocks, PackingPlan packing) {
      DataStatistics statistics =
          DataStatistics.take(blocks, packing.inputs(), packing.selections().size());
      if (statistics.rows() == 0) {
        throw new Refusal(
            statistics.rowsRead() == 0
                ? "the data has no rows"
                : "the data has no rows left: of "
                    + statistics.rowsRead()
                    + ", "
                    + statistics.dropped()
                    + " have an empty cell, and any others have weight 0");
      }
      return statistics;
    }
  }

  private static void requireSelected(Scanned scanned) {
    DataStatistics statistics = scanned.statistics();
    for (int k = 0; k < scanned.columns().keys.size(); k++) {
      if (!statistics.isSelected(k)) {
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
