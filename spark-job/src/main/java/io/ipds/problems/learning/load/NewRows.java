package io.ipds.problems.learning.load;

import io.ipds.data.FolderColumns;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.text.CsvTable;
import io.ipds.data.text.LibsvmTable;
import io.ipds.data.text.Numbers;
import io.ipds.data.where.WhereConditions;
import io.ipds.engine.LazySpark;
import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.features.CellFill;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.spec.Aim;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Selection;
import io.ipds.solver.Settings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.sql.types.NumericType;
import org.jspecify.annotations.Nullable;

/**
 * A table that a stored model is evaluated on, loaded in one scan and without the training rows. It
 * may lack the label, the weight, and columns that only groups need. Closing it frees the rows.
 */
public final class NewRows implements AutoCloseable {
  /** Some of the rows, with the model's terms. */
  public static final class Part {
    private final LearningData data;
    private final Shards<Block> blocks;
    private final Shared<ModelPass.Model> model;
    private @Nullable List<GroupTotals> totals;

    private Part(LearningData data, Shards<Block> blocks, ModelPass.Model model) {
      this.data = data;
      this.blocks = blocks;
      this.model = blocks.share(model);
    }

    public LearningData data() {
      return data;
    }

    public Shards<Block> blocks() {
      return blocks;
    }

    public Shared<ModelPass.Model> model() {
      return model;
    }

    public GroupIndex groups() {
      return model.get().groups();
    }

    public long rows() {
      return data.statistics().inputRows();
    }

    /**
     * By group. If some rows have no label, it is only for a binary classifier, and only what
     * counts its decisions has a meaning.
     */
    public List<GroupTotals> totals() {
      if (totals == null) {
        totals = List.of(blocks.reduce("evaluate the model", new ModelPass(model)));
      }
      return totals;
    }
  }

  private final LinearModel model;
  private final LearningSpec spec;
  private final ColumnRoles roles;
  private final LoadPlan plan;

  /** For each selection that cannot be made: a column that it needs and the table lacks. */
  private final Map<Selection, String> absent = new HashMap<>();

  private final ScannedTable asRead;
  private final List<Shards<Block>> held = new ArrayList<>();
  private final Optional<Part> scored;
  private final Optional<Part> labelled;

  /**
   * What the job says that was solved.
   *
   * @param roles its label is empty if the job is not known
   * @param dropsEmpty whether it leaves out the rows that have an empty cell
   */
  public record Fitted(
      LinearModel model, LearningSpec spec, ColumnRoles roles, boolean dropsEmpty) {}

  public NewRows(Table table, OptionalInt partitions, Fitted fitted, LazySpark spark) {
    model = fitted.model();
    roles = fitted.roles();
    boolean hasLabel = !roles.label().isEmpty() && has(table, roles.label());
    spec =
        hasLabel
                && CostColumns.of(fitted.spec().aim()).names().stream()
                    .allMatch(name -> has(table, name))
            ? fitted.spec()
            : fitted.spec().withDecisions(fitted.spec().rates(), new Aim.FewestErrors());
    spec.selections().stream()
        .distinct()
        .forEach(rows -> findAbsent(rows, table, spark).ifPresent(name -> absent.put(rows, name)));
    plan = LoadPlan.of(List.of(spec)).with(new LoadPlan.ForNewRows(hasLabel, absent.keySet()));
    asRead =
        ScannedTable.of(
            new ResolvedColumns(
                withNumbers(table), rolesIn(table), plan, Optional.of(model.features().inputs())),
            new LearningData.Options(Source.Missing.TERM, partitions, Settings.Placement.AUTO),
            warning -> {});
    held.add(asRead.blocks());
    try {
      scored = part(hold(asRead.blocks().map(new Scorable(model, fitted.dropsEmpty()))));
      labelled = scored.filter(all -> hasLabel).flatMap(this::withLabels);
      labelled.ifPresent(rows -> requireKnownClasses(rows.data.statistics()));
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      held.forEach(Shards::close);
      throw e;
    }
  }

  private static boolean has(Table table, String column) {
    return (table instanceof LibsvmTable && LibsvmTable.isIndex(column))
        || Names.find(column, List.of(table.schema().fieldNames())).isPresent();
  }

  private Optional<String> findAbsent(Selection rows, Table table, LazySpark spark) {
    return Stream.concat(
            rows.by().stream(), Stream.of(roles.label()).filter(label -> readsLabel(rows)))
        .filter(name -> !has(table, name))
        .findFirst()
        .or(
            () ->
                rows.where()
                    .filter(condition -> !(table instanceof LibsvmTable))
                    .flatMap(
                        condition ->
                            WhereConditions.absentColumn(condition, table.schema(), spark)));
  }

  /** Folders such as month=01 hold numbers where the model needs those. */
  private Table withNumbers(Table table) {
    Inputs inputs = model.features().inputs();
    List<String> numeric =
        Stream.of(
                inputs.numeric().stream(),
                roles.weight().stream(),
                roles.offset().map(Offset::column).stream(),
                Stream.of(roles.label()).filter(label -> !model.loss().classifies()))
            .flatMap(names -> names)
            .toList();
    return FolderColumns.withDigitsAsNumbers(
        table, column -> Names.find(column, numeric).isPresent());
  }

  private ColumnRoles rolesIn(Table table) {
    // A CSV column whose first rows are empty would be taken for numbers.
    boolean hasTextLabels =
        table instanceof CsvTable
            && model.classes().stream().anyMatch(name -> Double.isNaN(Numbers.parse(name, '.')));
    return new ColumnRoles(
        roles.label(),
        roles.positive(),
        roles.weight().filter(name -> has(table, name)),
        roles.offset(),
        List.of(),
        List.of(),
        Stream.concat(
                roles.categorical().stream(),
                Stream.of(roles.label())
                    .filter(
                        label ->
                            hasTextLabels && plan.hasLabel() && isTakenForNumbers(table, label)))
            .filter(name -> has(table, name))
            .toList());
  }

  private static boolean isTakenForNumbers(Table table, String column) {
    return table.schema().apply(Names.spelled("label", column, table.schema())).dataType()
        instanceof NumericType;
  }

  /**
   * Keeps a block's rows that the model can score, and gives them its terms.
   *
   * @param fill NaN for a column whose empty cells the model does not fill
   */
  private record Scorable(Inputs inputs, CellFill fill, boolean dropsEmptyText)
      implements Function<Block, Block> {
    Scorable(LinearModel model, boolean dropsEmptyText) {
      this(
          model.features().inputs(),
          new CellFill(
              model.features().inputs().numeric().stream()
                  .mapToDouble(name -> model.means().getOrDefault(name, Double.NaN))
                  .toArray(),
              false),
          dropsEmptyText);
    }

    @Override
    public Block call(Block block) {
      return only(block, i -> isScorable(block, i)).withTerms(inputs, fill);
    }

    private boolean isScorable(Block block, int i) {
      for (int j = 0; j < block.numbers.length; j++) {
        if (Double.isNaN(block.numbers[j].cell(i, fill.values()[j]))) {
          return false;
        }
      }
      return !dropsEmptyText || Arrays.stream(block.text).allMatch(column -> column.code(i) > 0);
    }
  }

  private static Block only(Block block, IntPredicate isKept) {
    int[] kept = IntStream.range(0, block.rows).filter(isKept).toArray();
    return kept.length == block.rows
        ? block
        : block.subset(kept, Doubles.of(kept.length, k -> block.weights()[kept[k]]), true);
  }

  private Optional<Part> withLabels(Part all) {
    boolean lacksSome =
        !all.blocks
            .<Boolean>collect(
                "find the rows without a label",
                (block, found) -> {
                  if (Arrays.stream(block.label)
                      .anyMatch(label -> label == BlockPacker.UNKNOWN_LABEL)) {
                    found.accept(true);
                  }
                })
            .isEmpty();
    return lacksSome
        ? part(
            hold(
                all.blocks.map(
                    block -> only(block, i -> block.label[i] != BlockPacker.UNKNOWN_LABEL))))
        : Optional.of(all);
  }

  private Shards<Block> hold(Shards<Block> blocks) {
    held.add(blocks);
    return blocks;
  }

  /** Empty if the blocks have no row. */
  private Optional<Part> part(Shards<Block> blocks) {
    FeatureMap features = model.features();
    DataStatistics statistics =
        DataStatistics.take(blocks, features.inputs(), plan.selections().size());
    if (statistics.rows() == 0) {
      return Optional.empty();
    }
    LearningData data = new LearningData(blocks, statistics, plan, model.classes(), model.means());
    Loss loss = model.loss();
    double meanLabel = statistics.label().mean();
    // The blocks have no empty cell left to fill.
    return Optional.of(
        new Part(
            data,
            blocks,
            new ModelPass.Model(
                loss,
                features,
                model.coefficients(),
                new double[features.numericCount()],
                data.groups(spec),
                loss.hasClassScores() ? model.classes() : List.of(),
                (meanLabel > 0 ? loss.interceptCentre(meanLabel) : 0)
                    - statistics.offset().mean())));
  }

  /** A model of one class against several others does not know what those are called. */
  private void requireKnownClasses(DataStatistics statistics) {
    if (model.classes().size() > 1) {
      ClassLabels.requireKnown("--input", statistics, model.classes(), asRead.packing());
    }
  }

  /** The job's, without an aim that these rows cannot give. */
  public LearningSpec spec() {
    return spec;
  }

  /** Every row, with its empty cells. */
  public Shards<Block> blocks() {
    return asRead.blocks();
  }

  /** Those of the {@link #blocks}. */
  public DataStatistics statistics() {
    return asRead.statistics();
  }

  /** The rows that the model can score; empty if there is none. */
  public Optional<Part> scored() {
    return scored;
  }

  /** Of those, the ones whose label is known. */
  public Optional<Part> labelled() {
    return labelled;
  }

  public boolean hasLabelColumn() {
    return plan.hasLabel();
  }

  public boolean hasWeightColumn() {
    return !asRead.packing().weight().isEmpty();
  }

  /** A column that the selection needs and the table lacks. */
  public Optional<String> absentColumn(Selection rows) {
    return Optional.ofNullable(absent.get(rows));
  }

  /** Whether a row's group depends on its label. */
  public boolean readsLabel(Selection rows) {
    return !roles.label().isEmpty()
        && (Names.find(roles.label(), rows.by()).isPresent()
            || !WhereConditions.mentioned(rows.where().orElse(""), List.of(roles.label()))
                .isEmpty());
  }

  @Override
  public void close() {
    held.forEach(Shards::close);
  }
}
