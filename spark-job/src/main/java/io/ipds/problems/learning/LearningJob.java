package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Source;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.ProblemDefinition;
import io.ipds.job.ProblemType;
import io.ipds.job.SourceKeys;
import io.ipds.output.Folder;
import io.ipds.output.MultiplierFiles;
import io.ipds.output.StateFile;
import io.ipds.output.report.ReportTable;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Refusal;
import io.ipds.solver.Run;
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
          List.of(
              "data",
              "validation",
              "label",
              "positive",
              "weight",
              "features",
              "categorical",
              "standardize",
              "loss",
              "huber-delta",
              "l2",
              "l1",
              "objective",
              "constraints"),
          List.of(ModelFile.NAME, MultiplierFiles.NAME),
          LearningJob::new);

  private final Source data;
  private final Optional<Source> validation;
  private final ColumnRoles roles;
  private final LearningSpec spec;

  private LearningJob(JobSection root) {
    data = SourceKeys.read(root.section("data"));
    validation =
        root.has("validation")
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
            root.texts("features"),
            root.texts("categorical"));
    if (root.has("features") && roles.features().isEmpty()) {
      throw new Refusal("features is empty: list some columns, or remove the key to use them all");
    }
    spec = LearningKeys.read(root);
    if (roles.positive().isPresent() && !spec.loss().classifies()) {
      throw new Refusal(
          "positive names a class, but loss = "
              + spec.loss().name()
              + " is for regression: remove one of them");
    }
  }

  @Override
  public List<Source> sources() {
    return Stream.concat(Stream.of(data), validation.stream()).toList();
  }

  private static LearningData.Options options(Source source) {
    return new LearningData.Options(source.missing(), source.partitions());
  }

  @Override
  public Loaded load(JobContext context, Run run) {
    LearningData training = LearningData.load(context.open(data), options(data), roles, spec, run);
    try {
      // Loaded now, so that a flaw in it is refused before the solve and not after.
      return new Data(
          training,
          validation.map(
              source -> training.alike(context.open(source), options(source), roles, spec)));
    } catch (RuntimeException e) {
      training.close();
      throw e;
    }
  }

  private final class Data implements Loaded {

    private final LearningData training;
    private final Optional<TrainingSet> heldOut;

    Data(LearningData training, Optional<TrainingSet> heldOut) {
      this.training = training;
      this.heldOut = heldOut;
    }

    @Override
    public Map<String, Object> facts() {
      DataStatistics statistics = training.set().statistics();
      Inputs inputs = statistics.inputs();
      Map<String, Object> facts = new LinkedHashMap<>();
      facts.put("rows", statistics.rows());
      facts.put("droppedRows", statistics.dropped());
      facts.put(
          "label",
          roles.label()
              + (training.classes().isEmpty()
                  ? ""
                  : ", with the positive class " + training.classes().get(0)));
      facts.put("numericColumns", inputs.numeric());
      facts.put(
          "textColumns",
          IntStream.range(0, inputs.text().size())
              .mapToObj(j -> inputs.text().get(j) + " (" + statistics.levels(j).size() + " levels)")
              .toList());
      facts.put("coefficients", training.set().scaling().size());
      facts.putAll(LearningSolver.outline(training.set(), spec));
      facts.put(
          "cachedBytes",
          statistics.bytes() + (spec.risk().isPresent() ? 80 * statistics.rows() : 0));
      return facts;
    }

    @Override
    public boolean onExecutors() {
      return training.set().blocks().onExecutors();
    }

    @Override
    public String packing() {
      return Long.toHexString(training.set().statistics().fingerprint());
    }

    @Override
    public Optional<String> flaw(Folder output) {
      return LearningSolver.flaw(training.set(), spec, ModelFile.read(output));
    }

    @Override
    public Answer solve(Run run, Optional<Folder> warmStart) {
      return new Fitted(
          this,
          training.solve(
              spec,
              run,
              warmStart.map(
                  folder ->
                      new LearningSolver.WarmStart(
                          ModelFile.read(folder), StateFile.read(folder).multipliers()))));
    }

    @Override
    public void close() {
      training.close();
      heldOut.ifPresent(TrainingSet::close);
    }
  }

  private final class Fitted implements Answer {
    private final Data loaded;
    private final LearningResult result;
    private final List<GroupReport> groups;
    private final Optional<List<GroupReport>> heldOutGroups;

    Fitted(Data loaded, LearningResult result) {
      this.loaded = loaded;
      this.result = result;
      groups = GroupReport.of(loaded.training.set(), spec, result.x());
      heldOutGroups = loaded.heldOut.map(set -> GroupReport.of(set, spec, result.x()));
    }

    @Override
    public List<ConstraintValue> constraints() {
      return result.constraints();
    }

    @Override
    public void describe(ObjectNode json) {
      GroupTables.addTo(json, groups);
      loaded.heldOut.ifPresent(
          set ->
              GroupTables.addTo(
                  json.putObject("validation")
                      .put("rows", set.statistics().rows())
                      .put("droppedRows", set.statistics().dropped()),
                  heldOutGroups.orElseThrow()));
    }

    @Override
    public List<ReportTable> diagnostics() {
      return Stream.concat(
              Stream.of(GroupTables.table("Groups", groups)),
              heldOutGroups.stream()
                  .map(held -> GroupTables.table("Groups of the validation data", held)))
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
      List<LinearModel.Coefficient> all = result.model().coefficients();
      return ReportTable.largest(
          "Largest coefficients",
          spec.standardize()
              ? "What each adds to the score: a level when it is present, and a numeric feature for each standard deviation. model.json has them in original units."
              : "What each adds to the score: a level when it is present, and a numeric feature for each unit.",
          IntStream.range(0, all.size())
              .mapToObj(
                  j ->
                      new ReportTable.Line(
                          all.get(j).feature()
                              + (all.get(j).level() == null ? "" : " = " + all.get(j).level()),
                          result.x()[j + 1])));
    }

    @Override
    public void close() {
      result.close();
    }
  }
}
