package io.ipds.problems.learning.load;

import io.ipds.data.Table;
import io.ipds.data.text.CsvTable;
import io.ipds.engine.Shards;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;

/** A table's rows in cached blocks, with what the scan that packed them found. */
record ScannedTable(Shards<Block> blocks, DataStatistics statistics, PackingPlan packing) {
  static ScannedTable of(
      ResolvedColumns columns, LearningData.Options options, Consumer<String> warnings) {
    Table table = columns.table;
    LoadPlan plan = columns.plan;
    List<PackingPlan.Filter> filters =
        IntStream.range(0, columns.selections.size())
            .mapToObj(
                k ->
                    new PackingPlan.Filter(
                        columns.keys.get(k),
                        columns.conditional.conditions().get(k),
                        columns.selections.get(k).by(),
                        plan.reads(plan.selections().get(k))))
            .toList();
    GroupSpellings spellings = new GroupSpellings(filters, columns);
    Inputs inputs = columns.inputs();
    Function<List<PackingPlan.Filter>, PackingPlan> packing =
        selections ->
            new PackingPlan(
                columns.label,
                columns.roles.positive().orElse(""),
                columns.weight.orElse(""),
                columns.costs,
                plan.loss(),
                inputs,
                selections,
                plan.groupings().stream()
                    .map(by -> by.stream().map(name -> columns.find("by", name)).toList())
                    .map(spellings::columnsOf)
                    .toList(),
                plan.sortsByLabel(),
                !(table instanceof CsvTable) && columns.conditional.conditions().isEmpty(),
                options.missing(),
                plan.newRows().isPresent(),
                new EarlyLimits());
    ScannedTable scanned = scan(table, options, columns, packing.apply(spellings.toCount()));
    if (spellings.findCodes(scanned.statistics)) {
      scanned.blocks.close();
      List<PackingPlan.Filter> spelled =
          filters.stream().map(filter -> filter.withBy(spellings.columnsOf(filter.by()))).toList();
      scanned = scan(table, options, columns, packing.apply(spelled));
    }
    spellings.warnings().forEach(warnings);
    return scanned;
  }

  private static ScannedTable scan(
      Table table, LearningData.Options options, ResolvedColumns columns, PackingPlan packing) {
    Shards<Block> blocks =
        columns.scan.cache(packing, options.partitions(), table.bytes(), options.placement());
    return columns.conditional.explainingFaults(
        () -> new ScannedTable(blocks, blocks.loading(() -> counted(blocks, packing)), packing));
  }

  private static DataStatistics counted(Shards<Block> blocks, PackingPlan packing) {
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
