package io.ipds.data.learning;

import io.ipds.data.Names;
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
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.rows.Space;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import io.ipds.solver.Run;
import java.text.Normalizer;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * A table loaded for learning, in one scan.
 *
 * @param classes see {@link LinearModel}
 */
public record LearningData(TrainingSet set, List<String> classes, boolean filled)
    implements AutoCloseable {
  private static final Pattern DATE =
      Pattern.compile("\\d{4}[-/.]\\d{1,2}[-/.]\\d{1,2}.*|\\d{1,2}[-/.]\\d{1,2}[-/.]\\d{2,4}.*");
  private static final Pattern IDENTIFIER =
      Pattern.compile("(?i:(.*[_ .-])?(id|uuid|key|index)|_c0|unnamed: 0|timestamp)|.*[a-z]I[Dd]");

  private static final int MOST_COMPARED = 10_000;

  /** How to treat the rows of a table. */
  public record Options(Source.Missing missing, OptionalInt partitions) {}

  public static LearningData load(
      Table table, Options options, Roles roles, LearningSpec spec, Run run) {
    Scanned scanned = Scanned.of(table, options, roles, spec, Optional.empty());
    try {
      Census census = scanned.census();
      List<String> classes =
          spec.loss().classifies()
              ? Classes.of(census, scanned.packing(), run.listener())
              : List.of();
      check(scanned, run.listener());
      if (roles.features().isEmpty()) {
        warnOfDefaults(census, run.listener());
      }
      Space space =
          new Space(census, spec.standardize(), spec.loss().interceptCentre(census.label().mean()));
      Shards<Block> blocks = scanned.blocks().place(run, census.bytes());
      return new LearningData(
          new TrainingSet(blocks, census, blocks.share(new Layout(space, new Groups(census)))),
          classes,
          options.missing() == Source.Missing.MEAN);
    } catch (RuntimeException e) {
      scanned.blocks().close();
      throw e;
    }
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
      try {
        Census census = Census.take(blocks, packing.inputs(), filters.size());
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
        return new Scanned(blocks, census, packing, columns);
      } catch (Exception e) { // Scala throws checked exceptions undeclared.
        blocks.close();
        throw e;
      }
    }
  }

  private static void check(Scanned scanned, Listener listener) {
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
    for (int j = 0; j < census.inputs().text().size(); j++) {
      warnOfNearLevels(census.inputs().text().get(j), census.levels(j), listener);
    }
    if (census.dropped() > 0) {
      listener.warn(
          "dropped "
              + census.dropped()
              + " of "
              + census.rowsRead()
              + " rows for an empty cell, as data.missing = drop asks");
    }
    for (int j = 0; j < census.inputs().numeric().size(); j++) {
      long empty = census.rows() - census.numeric(j).count();
      if (empty > 0) {
        listener.warn(
            "column '"
                + census.inputs().numeric().get(j)
                + "': "
                + empty
                + " empty cell(s) take the column's mean");
      }
    }
  }

  /** Levels are kept as they are spelled, so a slip of the keyboard makes a level of its own. */
  private static void warnOfNearLevels(String column, Set<String> levels, Listener listener) {
    Map<String, String> seen = new HashMap<>();
    for (String level : levels.size() > MOST_COMPARED ? Set.<String>of() : new TreeSet<>(levels)) {
      String other =
          seen.put(
              Normalizer.normalize(level, Normalizer.Form.NFKC)
                  .toLowerCase(Locale.ROOT)
                  .replaceAll("[\\s.\uFFFD]+$|\\s", ""),
              level);
      if (other != null) {
        listener.warn(
            "column '"
                + column
                + "' has both '"
                + Names.brief(other)
                + "' and '"
                + Names.brief(level)
                + "', which count as different levels: spell them alike if they are one");
        return;
      }
    }
  }

  private static void warnOfDefaults(Census census, Listener listener) {
    String remedy = "; it is a feature only by default. List the features, to leave it out";
    for (int j = 0; j < census.inputs().text().size(); j++) {
      Set<String> levels = census.levels(j);
      String column = "column '" + census.inputs().text().get(j) + "' looks like ";
      if (!levels.isEmpty()
          && levels.stream().limit(20).allMatch(level -> DATE.matcher(level).matches())) {
        listener.warn(
            column
                + "a date, and each of its "
                + levels.size()
                + " values gets a coefficient"
                + remedy);
      } else if (levels.size() > 20 && levels.size() > census.rows() / 2) {
        listener.warn(
            column
                + "an identifier, with "
                + levels.size()
                + " values in "
                + census.rows()
                + " rows"
                + remedy);
      }
    }
    for (int j = 0; j < census.inputs().numeric().size(); j++) {
      Moments column = census.numeric(j);
      boolean counts =
          census.rows() > 20
              && column.most() - column.least() + 1 == (double) census.rows()
              && column.least() == Math.rint(column.least());
      if (counts || IDENTIFIER.matcher(census.inputs().numeric().get(j)).matches()) {
        listener.warn(
            "column '" + census.inputs().numeric().get(j) + "' looks like an identifier" + remedy);
      }
    }
  }

  @Override
  public void close() {
    set.close();
  }
}
