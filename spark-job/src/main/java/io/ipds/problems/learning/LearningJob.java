package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Source;
import io.ipds.job.Answer;
import io.ipds.job.Audit;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.LoadedProblem;
import io.ipds.job.ProblemDefinition;
import io.ipds.job.ProblemType;
import io.ipds.job.SourceKeys;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.MultiplierFiles;
import io.ipds.output.StateFile;
import io.ipds.output.report.ReportTable;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.loss.LossType;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Candidate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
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
                      "categorical",
                      "splines",
                      "standardize",
                      "intercept",
                      "loss",
                      "l2",
                      "l1",
                      "objective",
                      "constraints"),
                  LossType.parameterKeys().stream())
              .toList(),
          List.of(ModelFile.NAME, MultiplierFiles.NAME),
          LearningJob::new);

  private final Source data;
  private final Optional<Source> validation;
  private final Optional<Double> validationFraction;
  private final ColumnRoles roles;
  private final LearningSpec spec;

  private LearningJob(JobSection root) {
    data = SourceKeys.read(root.section("data"));
    validationFraction =
        root.has("validation.fraction")
            ? Optional.of(fraction(root.section("validation")))
            : Optional.empty();
    validation =
        root.has("validation") && validationFraction.isEmpty()
            ? Optional.of(
                SourceKeys.read(
                    root.section(
                        "validation", "data", List.of("path", "table", "format", "partitions"))))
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
    if (spec.loss().hasClassScores()
        && (roles.positive().isPresent() || roles.offset().isPresent())) {
      throw LearningKeys.needsOneScore(roles.offset().map(Offset::key).orElse("positive"));
    }
    if (roles.positive().isPresent() && !spec.loss().classifies()) {
      throw new Refusal(
          "positive names a class, but loss = "
              + spec.loss().name()
              + " is for regression: remove one of them");
    }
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
    Tables read = read(context, settings);
    try {
      Map<String, List<Double>> knots = read.training().knots(spec, settings.seed());
      DataStatistics plain = read.training().statistics();
      return new Data(
          read.training().withSplines(knots, plain),
          read.heldOut().map(rows -> rows.withSplines(knots, plain)));
    } catch (RuntimeException e) {
      read.training().close();
      read.heldOut().ifPresent(LearningData::close);
      throw e;
    }
  }

  private record Tables(LearningData training, Optional<LearningData> heldOut) {}

  private Tables read(JobContext context, Settings settings) {
    Settings.Placement placement = settings.placement();
    LearningData training =
        LearningData.load(
            context.open(data), options(data, placement), roles, List.of(spec), context.listener());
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
                  training.loadHeldOut(context.open(source), options(source, placement), roles)));
    } catch (RuntimeException e) {
      training.close();
      throw e;
    }
  }

  private final class Data implements LoadedProblem {

    private final LearningData training;
    private final Optional<LearningData> heldOut;
    private final FeatureScaling scaling;

    Data(LearningData training, Optional<LearningData> heldOut) {
      this.training = training;
      this.heldOut = heldOut;
      scaling = training.scaling(spec);
    }

    @Override
    public Map<String, Object> facts() {
      DataStatistics statistics = training.statistics();
      Inputs inputs = statistics.inputs();
      Map<String, Object> facts = new LinkedHashMap<>();
      facts.put("rows", statistics.rows());
      facts.put("droppedRows", statistics.dropped());
      facts.put(
          "label",
          roles.label()
              + (training.classes().isEmpty() || spec.loss().hasClassScores()
                  ? ""
                  : ", with the positive class " + training.classes().get(0)));
      if (spec.loss().hasClassScores()) {
        facts.put("classes", training.classes());
      }
      facts.put("numericColumns", inputs.numeric());
      facts.put(
          "textColumns",
          IntStream.range(0, inputs.text().size())
              .mapToObj(j -> inputs.text().get(j) + " (" + statistics.levels(j).size() + " levels)")
              .toList());
      if (!inputs.knots().isEmpty()) {
        facts.put(
            "splines",
            inputs.knots().entrySet().stream()
                .map(spline -> spline.getKey() + ", with the knots " + spline.getValue())
                .toList());
      }
      facts.put("coefficients", scaling.dimension());
      facts.putAll(LearningSolver.outline(spec, scaling, training.groups(spec)));
      facts.put(
          "cachedBytes",
          statistics.bytes() + (spec.risk().isPresent() ? 80 * statistics.rows() : 0));
      return facts;
    }

    @Override
    public boolean onExecutors() {
      return training.onExecutors();
    }

    @Override
    public String packing() {
      return Long.toHexString(training.statistics().fingerprint());
    }

    @Override
    public Candidate audit(Audit audit) {
      return new LearningAudit(training, heldOut, spec, audit).run();
    }

    @Override
    public Answer solve(SolveContext context, Optional<Folder> warmStart) {
      return new Fitted(
          this,
          training.solve(
              spec,
              context,
              warmStart.map(
                  folder ->
                      new LearningSolver.WarmStart(
                          ModelFile.read(folder), StateFile.read(folder).multipliers()))));
    }

    @Override
    public void close() {
      training.close();
      heldOut.ifPresent(LearningData::close);
    }
  }

  private final class Fitted implements Answer {
    private final LearningResult result;
    private final List<GroupReport> groups;
    private final Optional<HeldOutReport> heldOut;

    Fitted(Data loaded, LearningResult result) {

      this.result = result;
      groups = GroupReports.of(spec, result.model(), result.data().groups(), result.totals());
      heldOut =
          loaded.heldOut.map(rows -> HeldOutReport.of(rows, spec, result.model(), loaded.training));
    }

    @Override
    public SolveResult result() {
      return result.solved();
    }

    @Override
    public List<ConstraintValue> constraints() {
      return result.constraints();
    }

    @Override
    public void describe(ObjectNode json) {
      GroupTables.addTo(json, groups, true);
      heldOut.ifPresent(report -> report.addTo(json, true));
      result
          .unconstrainedError()
          .ifPresent(
              error -> json.put("formatVersion", Json.WITH_RATES).put("unconstrainedError", error));
      spec.confidence().ifPresent(level -> json.putObject("confidence").put("level", level));
    }

    @Override
    public List<ReportTable> diagnostics() {
      return Stream.concat(
              GroupTables.tables("", groups, result.model()),
              heldOut.stream().flatMap(report -> report.tables(result.model())))
          .toList();
    }

    @Override
    public void write(Folder folder) {
      ModelFile.write(folder, result.model());
      new StateFile(new double[0], result.multipliers()).write(folder);
      result.rowMultipliers().ifPresent(rows -> RowMultiplierFiles.write(folder, rows));
    }

    @Override
    public ReportTable largestEntries() {
      List<Feature> all = result.model().features().list();
      FeatureScaling scaling = result.data().scaling();
      return ReportTable.largest(
          "Largest coefficients",
          spec.standardize()
              ? "What each adds to the score: a level when it is present, and a numeric feature for each standard deviation. model.json has them in original units."
              : "What each adds to the score: a level when it is present, and a numeric feature for each unit.",
          IntStream.range(0, scaling.dimension())
              .filter(j -> j % (all.size() + 1) > 0)
              .mapToObj(
                  j ->
                      new ReportTable.Line(
                          scaling.describe(j, all), result.solved().answer().x()[j])));
    }

    @Override
    public void close() {
      result.close();
    }
  }
}
