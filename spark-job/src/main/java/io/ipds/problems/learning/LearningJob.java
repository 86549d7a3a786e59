package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.data.FolderColumns;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.LoadedProblem;
import io.ipds.job.ProblemDefinition;
import io.ipds.job.ProblemType;
import io.ipds.job.SourceKeys;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.MultiplierFiles;
import io.ipds.problems.learning.features.CellFill;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.inference.CoefficientTable;
import io.ipds.problems.learning.inference.InferenceKeys;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.LossType;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.problems.learning.spec.Splines;
import io.ipds.problems.learning.spec.Terms;
import io.ipds.problems.learning.terms.ChosenTerms;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** {@code problem = learning}. */
public final class LearningJob implements ProblemDefinition {
  public static final ProblemType TYPE =
      new ProblemType(
          "learning",
          Stream.concat(
                  Stream.of(
                      "data",
                      "validation",
                      "label",
                      "positive",
                      "weight",
                      "offset",
                      "exposure",
                      "features",
                      "exclude",
                      "confidence",
                      "weight-is-count",
                      "compare-plain",
                      "categorical",
                      "splines",
                      "terms",
                      "interactions",
                      "standardize",
                      "intercept",
                      "loss",
                      "l2",
                      "folds",
                      "l1",
                      "objective",
                      "constraints",
                      InferenceKeys.STANDARD_ERRORS,
                      InferenceKeys.BASE),
                  LossType.parameterKeys().stream())
              .toList(),
          List.of(ModelFile.NAME, MultiplierFiles.NAME, CoefficientTable.NAME),
          LearningJob::new);

  private final Source data;
  private final Optional<Source> validation;
  private final Optional<Double> validationFraction;
  private final ColumnRoles roles;
  private final LearningSpec spec;
  private final Optional<Boolean> comparesPlain;

  private final InferenceKeys inference;
  private final Stored stored;

  /**
   * How a stored result that is being checked was made.
   *
   * @param readsFoldersAsNumbers as early releases read a folder named month=01
   * @param hasUnstatedTestShare as release 8228ea8 tested confidence. Its empty cells took the
   *     means of all rows
   * @param terms those that trial fits chose. They are taken as they are
   */
  private record Stored(
      boolean readsFoldersAsNumbers, boolean hasUnstatedTestShare, Optional<Inputs> terms) {
    static final Stored NONE = new Stored(false, false, Optional.empty());
  }

  private LearningJob(JobSection root) {
    Source.Missing missing = Terms.isAuto(root) ? Source.Missing.TERM : Source.Missing.ERROR;
    data = SourceKeys.read(root.section("data"), missing);
    validationFraction =
        root.has("validation.fraction")
            ? Optional.of(fraction(root.section("validation")))
            : Optional.empty();
    validation =
        root.has("validation") && validationFraction.isEmpty()
            ? Optional.of(
                SourceKeys.read(
                    root.section(
                        "validation", "data", List.of("path", "table", "format", "partitions")),
                    missing))
            : Optional.empty();
    roles =
        new ColumnRoles(
            root.text("label", "label"),
            root.text("positive"),
            root.text("weight"),
            ColumnRoles.offset(root.text("offset"), root.text("exposure")),
            root.texts("features"),
            root.texts("exclude"),
            root.texts("categorical"));
    if (root.has("features") && roles.features().isEmpty()) {
      throw new Refusal("features is empty: list some columns, or remove the key to use them all");
    }
    spec = LearningKeys.read(root);
    roles.requireSuits(spec);
    if (spec.weightsAreCounts()
        && spec.confidence().isPresent()
        && validationFraction.isPresent()) {
      throw new Refusal(
          "validation.fraction holds out whole rows, so with weight-is-count the rest is no fair sample for confidence: give validation a table of its own, or remove it");
    }
    comparesPlain = root.flag("compare-plain");
    inference = InferenceKeys.read(root);
    stored = Stored.NONE;
  }

  /** For checking a stored result. */
  private LearningJob(LearningJob other, LearningSpec spec, ColumnRoles roles, Stored stored) {
    this.stored = stored;
    data = other.data;
    validation = other.validation;
    validationFraction = other.validationFraction;
    this.roles = roles;

    comparesPlain = Optional.of(false);
    inference = InferenceKeys.NONE;
    this.spec = spec;
  }

  LearningSpec spec() {
    return spec;
  }

  /** Whether to fit the {@link PlainModel} too; empty if the job does not say. */
  Optional<Boolean> comparesPlain() {
    return comparesPlain;
  }

  InferenceKeys inference() {
    return inference;
  }

  ColumnRoles roles() {
    return roles;
  }

  @Override
  public ProblemDefinition asSolved(Folder output, JsonNode result) {
    // Results without this field come from releases that took other columns as default features.
    boolean isEarly = !result.has(CsvFile.GUARDED);
    LearningSpec solved = spec.autoL2() ? spec.withL2(LearningAnswer.chosenL2(result)) : spec;
    return new LearningJob(
        this,
        LearningAnswer.predatesAims(result) && !spec.aim().isStated()
            ? solved.withDecisions(
                spec.rates().stream().map(RateConstraint::excusingEmptySelection).toList(),
                spec.aim())
            : solved,
        isEarly && roles.features().isEmpty() && output.has(ModelFile.NAME)
            ? roles.withFeatures(ModelFile.read(output).features().inputs().columns())
            : roles,
        new Stored(
            isEarly,
            ConfidenceAudit.statesOnlyLevel(result, spec),
            spec.terms().needTrials() && output.has(ModelFile.NAME)
                ? Optional.of(ModelFile.read(output).features().inputs())
                : Optional.empty()));
  }

  @Override
  public Optional<LoadedProblem> on(LoadedProblem loaded) {
    return loaded instanceof LoadedLearning rows
            && loadsAs(rows.job())
            && rows.training().serves(spec)
            && (!writesOnExecutors() || rows.onExecutors() || rows.training().isSmall())
        ? Optional.of(new LoadedLearning(this, rows.training(), rows.heldOut(), rows.terms()))
        : Optional.empty();
  }

  @Override
  public boolean writesOnExecutors() {
    return spec.risk().isPresent() || spec.loss() instanceof KinkedLoss;
  }

  /**
   * A search keeps the model that it starts from unless it finds a better one. So if the tightest
   * bound is solved first, a looser one never has a worse answer.
   */
  @Override
  public double rankInPath() {
    return spec.countsDecisions() ? spec.looseness() : 0;
  }

  private boolean loadsAs(LearningJob other) {
    return sources().equals(other.sources())
        && validationFraction.equals(other.validationFraction)
        && roles.equals(other.roles)
        && spec.terms().equals(other.spec.terms())
        && (!spec.terms().needTrials() || spec.triesAs(other.spec))
        && spec.confidence().isPresent() == other.spec.confidence().isPresent()
        // Knots and the means of empty cells leave out the test rows of confidence, which depend on
        // these keys.
        && (!(spec.terms().dependOnRows() || data.missing().fills())
            || (spec.confidence().equals(other.spec.confidence())
                && spec.weightsAreCounts() == other.spec.weightsAreCounts()))
        && spec.countsDecisions() == other.spec.countsDecisions();
  }

  private static double fraction(JobSection validation) {
    if (validation.has("path") || validation.has("table")) {
      throw new Refusal("validation has both a fraction and a table of its own: keep one");
    }
    double fraction = validation.allowing("fraction").positive("fraction");
    if (fraction >= 1) {
      throw validation.refuse(
          "fraction", "is the share of the rows to hold out, so it must be below 1, such as 0.2");
    }
    return fraction;
  }

  @Override
  public List<Source> sources() {
    return Stream.concat(Stream.of(data), validation.stream()).toList();
  }

  private static LearningData.Options options(Source source, Settings.Placement placement) {
    return new LearningData.Options(source.missing(), source.partitions(), placement);
  }

  @Override
  public LoadedProblem load(JobContext context, Settings settings) {
    inference.announce(spec, context.listener());
    if (writesOnExecutors()) {
      // Spark is needed anyway, and can spill the rows' multipliers.
      context.spark().context();
    }
    Table table = open(context, data);
    Tables read = read(table, context, settings);
    try {
      read.training().warnOfGroups(spec, table, context.listener());
      ChosenTerms terms = terms(read.training(), settings.seed(), context.listener());
      CellFill fill =
          stored.hasUnstatedTestShare()
              ? read.training().meanFill()
              : read.training().fill(spec, settings.seed());
      read.heldOut().ifPresent(rows -> warnOfNewClasses(rows, read.training(), context.listener()));
      return new LoadedLearning(
          this,
          read.training().sampled(roles, spec).withTerms(terms.inputs(), fill),
          read.heldOut().map(rows -> rows.withTerms(terms.inputs(), fill)),
          terms);
    } catch (RuntimeException e) {
      read.training().close();
      read.heldOut().ifPresent(LearningData::close);
      throw e;
    }
  }

  private ChosenTerms terms(LearningData training, long seed, Listener listener) {
    if (stored.terms().isPresent()) {
      return ChosenTerms.stored(stored.terms().get(), training.statistics().inputs(), spec);
    }
    return stored.hasUnstatedTestShare()
        ? training.termsBesideUnstatedShare(spec, data.missing(), seed, listener)
        : training.terms(spec, data.missing(), seed, listener);
  }

  private static void warnOfNewClasses(
      LearningData heldOut, LearningData training, Listener listener) {
    List<String> unknown =
        heldOut.statistics().allClasses().stream()
            .filter(name -> !training.classes().contains(name))
            .toList();
    if (!unknown.isEmpty()) {
      listener.warn(
          "validation has classes that no training row has: "
              + Names.brief(unknown.toString())
              + ". Their rows count as errors, and are left out of the loss");
    }
  }

  private Table open(JobContext context, Source source) {
    return FolderColumns.withDigitsAsNumbers(
        context.open(source), column -> stored.readsFoldersAsNumbers() || needsNumbersIn(column));
  }

  /** Whether the job gives a column a role that text cannot have. */
  private boolean needsNumbersIn(String column) {
    return Stream.of(
            Stream.of(roles.label()).filter(label -> !spec.loss().classifies()),
            roles.weight().stream(),
            roles.offset().map(Offset::column).stream(),
            Stream.of(false, true).flatMap(positive -> spec.aim().costColumn(positive).stream()),
            spec.terms().splines().listed().stream().map(Splines.Spline::feature))
        .flatMap(names -> names)
        .anyMatch(name -> Names.folded(name).equals(Names.folded(column)));
  }

  private record Tables(LearningData training, Optional<LearningData> heldOut) {}

  private Tables read(Table table, JobContext context, Settings settings) {
    Settings.Placement placement = settings.placement();
    LearningData training =
        LearningData.load(
            table, options(data, placement), roles, List.of(spec), context.listener());
    if (validationFraction.isPresent()) {
      LearningData.Split split = training.holdOut(validationFraction.get(), settings.seed());
      return new Tables(split.training(), Optional.of(split.heldOut()));
    }
    try {
      // Loaded now, so that a flaw in it is refused before the solve and not after.
      return new Tables(
          training,
          validation.map(
              source ->
                  training.loadHeldOut(open(context, source), options(source, placement), roles)));
    } catch (RuntimeException e) {
      training.close();
      throw e;
    }
  }
}
