package io.ipds.problems.learning.load;

import io.ipds.data.ColumnMarks;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.engine.Shards;
import io.ipds.problems.learning.drift.CellSample;
import io.ipds.problems.learning.drift.Profiler;
import io.ipds.problems.learning.evaluation.Experience;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.evaluation.TermSample;
import io.ipds.problems.learning.features.CellFill;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rates.TestSplit;
import io.ipds.problems.learning.risk.ModelRisk;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.BlockLayout;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.rows.RowLottery;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.solve.WarmStart;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.terms.ChosenTerms;
import io.ipds.problems.learning.terms.TermChoice;
import io.ipds.solver.Budget;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * A table loaded for learning, in one scan. It knows no solve: the loss, penalties, scaling, bounds
 * and limits are chosen afterwards, as often as wanted. Closing it frees the rows.
 */
public final class LearningData implements AutoCloseable {
  /** How to treat the rows of a table. */
  public record Options(
      Source.Missing missing, OptionalInt partitions, Settings.Placement placement) {}

  private final Shards<Block> blocks;
  private final DataStatistics statistics;
  private final LoadPlan plan;
  private final List<String> classes;

  /** What the empty cells of each numeric column stand for; empty unless the job fills them. */
  private final Map<String, Double> emptyCells;

  /** Present once {@link #sampled} has drawn it. */
  private final Optional<CellSample> asRead;

  LearningData(
      Shards<Block> blocks,
      DataStatistics statistics,
      LoadPlan plan,
      List<String> classes,
      Map<String, Double> emptyCells) {
    this(blocks, statistics, plan, classes, emptyCells, Optional.empty());
  }

  private LearningData(
      Shards<Block> blocks,
      DataStatistics statistics,
      LoadPlan plan,
      List<String> classes,
      Map<String, Double> emptyCells,
      Optional<CellSample> asRead) {
    this.asRead = asRead;
    this.blocks = blocks;
    this.statistics = statistics;
    this.plan = plan;
    this.classes = classes;
    this.emptyCells = emptyCells;
  }

  /**
   * Loads what these specs need. Any spec with the same kind of label and no other selection can be
   * solved too.
   */
  public static LearningData load(
      Table table,
      Options options,
      ColumnRoles roles,
      List<LearningSpec> specs,
      Listener listener) {
    LoadPlan plan = LoadPlan.of(specs);
    boolean isAuto = specs.stream().anyMatch(spec -> spec.terms().auto());
    ScannedTable scanned =
        isAuto
            ? new ColumnChoice(table, roles, specs).scan(plan, options, listener)
            : ScannedTable.of(
                new ResolvedColumns(table, roles, plan, Optional.empty()), options, listener::warn);
    DataStatistics statistics = scanned.statistics();
    return scanned
        .blocks()
        .loading(
            () -> {
              List<String> classes =
                  plan.loss().hasClassScores()
                      ? ClassLabels.all(statistics, scanned.packing())
                      : plan.loss().classifies()
                          ? ClassLabels.of(statistics, scanned.packing(), listener)
                          : List.of();
              requireSelected(statistics, plan);
              if (statistics.hasProportions()) {
                specs.forEach(spec -> Proportions.requireSuits(spec, roles.label()));
              }
              DataWarnings.ofCells(statistics, options.missing(), listener);
              if (roles.features().isEmpty()) {
                if (!isAuto) {
                  DataWarnings.ofDefaults(statistics, listener);
                }
                scanned.packing().costs().names().stream()
                    .filter(statistics.inputs().columns()::contains)
                    .forEach(
                        name ->
                            listener.warn(
                                "column '"
                                    + Names.brief(name)
                                    + "' is a cost and a feature too, so predict needs it. If it is not known when a row is decided, list it in exclude; if it is, listing the features ends this warning"));
                Arrays.stream(table.schema().fields())
                    .filter(ColumnMarks::isIndex)
                    .forEach(
                        field ->
                            listener.note(
                                "column '"
                                    + Names.brief(field.name())
                                    + "' is a stored index, and no feature unless features lists it"));
              }
              return new LearningData(
                  scanned.blocks().place(options.placement(), statistics.bytes()),
                  statistics,
                  plan,
                  classes,
                  options.missing().fills() ? means(statistics) : Map.of());
            });
  }

  /**
   * Call it on the rows that are to be fitted. {@code table} is the one that they were loaded from.
   */
  public void warnOfGroups(LearningSpec spec, Table table, Listener listener) {
    new GroupWarnings(statistics, plan, listener).of(spec, List.of(table.schema().fieldNames()));
  }

  private static void requireSelected(DataStatistics statistics, LoadPlan plan) {
    for (int k = 0; k < plan.keys().size(); k++) {
      if (!statistics.isSelected(k)) {
        throw new Refusal(
            plan.keys().get(k)
                + ".where selects no rows: "
                + plan.selections().get(k).where().orElse("")
                + ". Check the spelling and the letter case of its values");
      }
    }
  }

  /**
   * Loads other rows with this data's features, to evaluate its models on. They stay where they are
   * loaded.
   */
  public LearningData loadHeldOut(Table table, Options options, ColumnRoles roles) {
    ScannedTable scanned =
        ScannedTable.of(
            new ResolvedColumns(table, roles, plan, Optional.of(statistics.inputs())),
            options,
            warning -> {});
    return scanned
        .blocks()
        .loading(
            () -> {
              ClassLabels.requireKnown(
                  "validation",
                  scanned.statistics(),
                  plan.loss().hasClassScores() ? statistics.allClasses() : statistics.classes(),
                  scanned.packing());
              return new LearningData(
                  scanned.blocks(), scanned.statistics(), plan, classes, emptyCells);
            });
  }

  /** The rows to fit, and those that are held out. */
  public record Split(LearningData training, LearningData heldOut) {
    void close() {
      training.close();
      heldOut.close();
    }
  }

  /**
   * Holds out this share of the rows, by a {@link RowLottery}. Only the result may be used
   * afterwards.
   */
  public Split holdOut(double share, long seed) {
    RowLottery lottery = RowLottery.of("validation", seed, statistics);
    Split split;
    try {
      split = split(lottery, 0, share);
    } finally {
      close();
    }
    DataStatistics left = split.training().statistics;
    if (split.heldOut().statistics.rows() == 0
        || !IntStream.range(0, plan.keys().size()).allMatch(left::isSelected)
        || !split.training().hasEnoughClasses()) {
      split.close();
      throw new Refusal(
          "validation.fraction = "
              + share
              + " leaves "
              + left.inputRows()
              + " rows to fit and "
              + split.heldOut().statistics.inputRows()
              + " to validate. Both need some, and the fit needs rows of each class and of each where: change it, or remove it");
    }
    return split;
  }

  /** Holds out the rows whose tickets are in a range. This data stays loaded. */
  Split split(RowLottery lottery, double from, double to) {
    return new Split(
        of(lottery.side(blocks, from, to, false)), of(lottery.side(blocks, from, to, true)));
  }

  boolean hasEnoughClasses() {
    return !plan.loss().classifies() || statistics.hasSeveralClasses();
  }

  /** Whether the load has prepared all that the spec needs. */
  public boolean serves(LearningSpec spec) {
    return plan.serves(spec)
        && (!statistics.hasProportions() || Proportions.obstacle(spec).isEmpty());
  }

  /** A copy without the rows that the test of {@code confidence} is to see first. */
  LearningData withoutTestRows(LearningSpec spec, long seed) {
    return of(TestSplit.of(spec, seed, blocks, statistics).fitRows(blocks));
  }

  private LearningData of(Shards<Block> part) {
    DataStatistics own = statistics.ofPart(part);
    return new LearningData(
        part,
        own,
        plan,
        plan.loss().hasClassScores() ? own.allClasses() : classes,
        emptyCells.isEmpty() ? emptyCells : means(own));
  }

  /**
   * The terms that a spec asks for, beyond the columns as they stand. Under confidence, they do not
   * depend on the rows of its test.
   */
  public ChosenTerms terms(
      LearningSpec spec, Source.Missing missing, long seed, Listener listener) {
    if (spec.confidence().isEmpty()
        || !(spec.terms().dependOnRows() || missing == Source.Missing.TERM)) {
      return termsOfAllRows(spec, missing, seed, listener);
    }
    try (LearningData seen = withoutTestRows(spec, seed)) {
      return seen.termsOfAllRows(spec, missing, seed, listener);
    }
  }

  /** The same for a result under confidence that states no share of its test. */
  public ChosenTerms termsBesideUnstatedShare(
      LearningSpec spec, Source.Missing missing, long seed, Listener listener) {
    try (LearningData seen = of(TestSplit.ofUnstatedShare(seed, statistics).fitRows(blocks))) {
      return seen.termsOfAllRows(spec, missing, seed, listener);
    }
  }

  private ChosenTerms termsOfAllRows(
      LearningSpec spec, Source.Missing missing, long seed, Listener listener) {
    return new TermChoice(
            new TermChoice.Rows(blocks, statistics, plan.selectionsOf(spec)[0]),
            spec,
            missing == Source.Missing.TERM,
            listener)
        .choose(seed);
  }

  /** The means of all of these rows. */
  public CellFill meanFill() {
    return new CellFill(statistics.numericMeans(), true);
  }

  /** Under confidence, the means leave out the rows of its test, which no model may depend on. */
  public CellFill fill(LearningSpec spec, long seed) {
    if (spec.confidence().isEmpty()
        || IntStream.range(0, statistics.inputs().numeric().size())
            .allMatch(j -> statistics.emptyCells(j) == 0)) {
      return meanFill();
    }
    try (LearningData seen = withoutTestRows(spec, seed)) {
      return new CellFill(seen.statistics.numericMeans(), false);
    }
  }

  /**
   * The rows, which have no declared terms yet, with these expanded. The fill is that of the
   * training rows. Only the result may be used afterwards.
   */
  public LearningData withTerms(Inputs inputs, CellFill fill) {
    if (inputs.equals(statistics.inputs()) && fill.isTrainingMean()) {
      return this;
    }
    try {
      Shards<Block> expanded = blocks.map(block -> block.withTerms(inputs, fill));
      return new LearningData(
          expanded,
          DataStatistics.take(expanded, inputs, plan.selections().size()),
          plan,
          classes,
          emptyCells.isEmpty() ? emptyCells : fill.byColumn(inputs),
          asRead);
    } finally {
      close();
    }
  }

  /**
   * The rows, which have no declared terms yet, with the sample that {@link #profiler} needs. Only
   * the result may be used afterwards.
   */
  public LearningData sampled(ColumnRoles roles, LearningSpec spec) {
    return new LearningData(
        blocks,
        statistics,
        plan,
        classes,
        emptyCells,
        Optional.of(new CellSample(blocks, statistics, roles.weight(), spec.weightsAreCounts())));
  }

  /**
   * For a model that was fitted to these rows, which must have been {@link #sampled}. {@code
   * totals} are by group.
   */
  public Profiler profiler(LinearModel model, List<GroupTotals> totals) {
    return new Profiler(model, statistics, asRead.orElseThrow(), totals.get(totals.size() - 1));
  }

  /** The result's model as it is saved, with what it keeps of these rows. */
  public LinearModel profiled(LearningResult result) {
    return result.model().with(profiler(result.model(), result.totals()).profile());
  }

  public DataStatistics statistics() {
    return statistics;
  }

  /** See {@link LinearModel}. */
  public List<String> classes() {
    return classes;
  }

  /** The {@code by} lists that {@link GroupTotals#breakdowns} are of. */
  public List<List<String>> groupings() {
    return plan.groupings();
  }

  public boolean isSmall() {
    return statistics.bytes() <= Shards.SMALL;
  }

  public boolean onExecutors() {
    return blocks.onExecutors();
  }

  public FeatureScaling scaling(LearningSpec spec) {
    return new FeatureScaling(
        statistics, spec.standardize(), spec.hasIntercept(), spec.loss(), List.of());
  }

  public GroupIndex groups(LearningSpec spec) {
    return new GroupIndex(statistics, plan.selectionsOf(spec));
  }

  /**
   * The rows in the spec's groups and in some coordinates, with their rounds charged to the budget.
   */
  public TrainingSet view(LearningSpec spec, FeatureScaling scaling, Budget budget) {
    Shards<Block> charged = blocks.forSolve(budget);
    return new TrainingSet(
        charged, statistics, charged.share(new BlockLayout(scaling, groups(spec))));
  }

  /** A solve, with the spec that it was of, and how that got its l2 if it was not given. */
  public record Fit(LearningSpec spec, LearningResult result, Optional<ChosenL2> chosen)
      implements AutoCloseable {
    @Override
    public void close() {
      result.close();
    }
  }

  /** Chooses l2 if the spec asks for that, and solves. */
  public Fit fit(LearningSpec spec, SolveContext context, Optional<WarmStart> warm) {
    if (spec.folds().isEmpty()) {
      return new Fit(spec, solve(spec, context, warm), Optional.empty());
    }
    ChosenL2 chosen = CrossValidation.run(this, spec, context);
    LearningSpec fixed = spec.withL2(chosen.l2());
    return new Fit(
        fixed,
        solve(
            fixed,
            context,
            warm.or(
                () -> Optional.of(chosen.nearest()).filter(start -> spec.confidence().isEmpty()))),
        Optional.of(chosen));
  }

  LearningResult solve(LearningSpec spec, SolveContext context, Optional<WarmStart> warm) {
    TrainingSet set = view(spec, scaling(spec), context.budget());
    try {
      return new LearningSolver(set, spec, context)
          .solve(warm, coefficients -> model(spec, set.scaling().features(), coefficients));
    } catch (RuntimeException e) {
      set.close();
      throw e;
    }
  }

  /** See {@link LearningSolver#trial}. */
  WarmStart trial(LearningSpec spec, SolveContext context, Optional<WarmStart> warm) {
    try (TrainingSet set = view(spec, scaling(spec), context.budget())) {
      return new LearningSolver(set, spec, context)
          .trial(warm, coefficients -> model(spec, set.scaling().features(), coefficients));
    }
  }

  /** The model that these coefficients make, with what it takes from this table. */
  public LinearModel model(LearningSpec spec, FeatureMap features, double[] coefficients) {
    return new LinearModel(spec.loss(), features, coefficients, classes, emptyCells, null);
  }

  /** Each group's totals under a model that was fitted to {@code training}. */
  public List<GroupTotals> totals(LearningSpec spec, LinearModel model, LearningData training) {
    return List.of(
        blocks.reduce(
            "evaluate the model", new ModelPass(blocks.share(scoring(spec, model, training)))));
  }

  /** See {@link TermSample#draw}. */
  public TermSample sample(FeatureMap features, Set<String> termNames, int rows) {
    return TermSample.draw(blocks, statistics, features, termNames, rows);
  }

  /** Under a model of a count or an amount that was fitted to {@code training}. */
  public Experience experience(
      LearningSpec spec, LinearModel model, LearningData training, List<Experience.Binned> terms) {
    return Experience.of(blocks, statistics, scoring(spec, model, training), terms);
  }

  private ModelPass.Model scoring(LearningSpec spec, LinearModel model, LearningData training) {
    return new ModelPass.Model(
        spec.loss(),
        model.features(),
        model.coefficients(),
        training.statistics.numericMeans(),
        groups(spec),
        training.statistics.allClasses(),
        training.scaling(spec).b0());
  }

  /** The objective without its penalty, for such a model. */
  double dataTerm(LearningSpec spec, LinearModel model, LearningData training, Budget budget) {
    try (TrainingSet set = view(spec, training.scaling(spec), budget)) {
      ModelPass pass = new ModelPass(set.blocks().share(scoring(spec, model, training)));
      if (spec.risk().isPresent()) {
        return ModelRisk.of(set, spec.risk().get(), pass).risk().value();
      }
      return Arrays.stream(
              set.blocks().reduce("evaluate the model", pass), 0, set.groups().first(1))
          .mapToDouble(group -> group.mean(RowFunction.LOSS).value())
          .filter(loss -> !Double.isNaN(loss))
          .max()
          .orElse(Double.NaN);
    }
  }

  private static Map<String, Double> means(DataStatistics statistics) {
    return new CellFill(statistics.numericMeans(), true).byColumn(statistics.inputs());
  }

  @Override
  public void close() {
    blocks.close();
  }
}
