package io.ipds.problems.allocation;

import com.typesafe.config.ConfigFactory;
import io.ipds.data.Table;
import io.ipds.data.text.Numbers;
import io.ipds.engine.files.Locations;
import io.ipds.job.Audit;
import io.ipds.job.JobSection;
import io.ipds.job.SourceKeys;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.StateFile;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.allocation.limits.Evaluation;
import io.ipds.problems.allocation.limits.Prices;
import io.ipds.problems.allocation.solve.AllocationSolver;
import io.ipds.problems.allocation.table.ChoiceTable;
import io.ipds.problems.allocation.table.ChosenRows;
import io.ipds.problems.allocation.table.ListedShares;
import io.ipds.solver.Candidate;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Checks an allocation's output: the listed shares on every row, and the bound of the stored
 * prices.
 */
final class AllocationAudit {
  private AllocationAudit() {}

  static Candidate run(AllocationJob.Loaded loaded, Audit audit) {
    ChoiceTable choices = loaded.choices();
    ListedShares shares = listed(loaded, audit.output());
    audit.require(
        shares.areWhole() || !loaded.spec().isWhole(),
        "a share is a fraction, but the job asks for whole ones");
    double[] prices =
        AllocationSolver.pricesOf(loaded.limits(), StateFile.read(audit.output()).multipliers());
    Evaluation written =
        Evaluation.of(
            choices.units(),
            choices.each(),
            loaded.limits(),
            shares,
            Prices.of(loaded.limits(), prices, choices.tallies().count(), 0));
    audit.proveBound(-written.totals().bound(loaded.limits(), prices).upper());
    audit.require(
        audit.agree((loaded.maximises() ? 1 : -1) * written.totals().value(), shares.objective()),
        "the listed rows do not have the values of the input's rows of their numbers");
    List<ConstraintValue> values = written.values(prices);
    audit.compareConstraints(values);
    audit.compare("/chosen", AllocationAnswer.chosen(written.totals()));
    List<List<String>> stated = CsvFile.read(audit.output(), AllocationAnswer.PRICES);
    List<List<?>> found = AllocationAnswer.priceRows(values).toList();
    audit.add(
        stated.size() == found.size()
            && IntStream.range(0, found.size())
                .allMatch(k -> agree(audit, found.get(k), stated.get(k))),
        AllocationAnswer.PRICES + " must have each limit's bound, use and price");
    return written.candidate(loaded.spec().isWhole(), audit.settings());
  }

  private static boolean agree(Audit audit, List<?> found, List<String> stated) {
    return found.size() == stated.size()
        && IntStream.range(0, found.size())
            .allMatch(
                k ->
                    found.get(k) instanceof Double number
                        ? Double.isFinite(number)
                            ? audit.agree(number, Numbers.parse(stated.get(k), '.'))
                            : stated.get(k).isEmpty()
                        : found.get(k).toString().strip().equals(stated.get(k).strip()));
  }

  private static ListedShares listed(AllocationJob.Loaded loaded, Folder output) {
    boolean isCsv = ChosenRows.isCsv(loaded.choices());
    String name = isCsv ? ChosenRows.CSV : ChosenRows.FOLDER;
    output.require(name);
    if (isCsv
        && output.read(
                name,
                in ->
                    new BufferedReader(new InputStreamReader(in, StandardCharsets.UTF_8))
                        .lines()
                        .limit(2)
                        .count())
            < 2) {
      return new ListedShares();
    }
    Map<String, Object> keys =
        new HashMap<>(
            Map.of(
                "path",
                Locations.escaped(output.child(name).location()),
                "format",
                isCsv ? "csv" : "parquet"));
    if (isCsv) {
      keys.putAll(
          Map.of(
              "separator",
              ",",
              "encoding",
              "UTF-8",
              "header",
              true,
              "multiline",
              true,
              "decimal",
              "."));
    }
    Table table =
        loaded
            .context()
            .tables()
            .open(SourceKeys.read(new JobSection(ConfigFactory.parseMap(keys), name, output)));
    return ListedShares.read(table, loaded.choices());
  }
}
