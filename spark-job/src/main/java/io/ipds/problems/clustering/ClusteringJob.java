package io.ipds.problems.clustering;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Source;
import io.ipds.data.text.CellText;
import io.ipds.job.Answer;
import io.ipds.job.Audit;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.LoadedProblem;
import io.ipds.job.ProblemDefinition;
import io.ipds.job.ProblemType;
import io.ipds.job.SourceKeys;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.StateFile;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Findings;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Candidate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.StageLoop;
import io.ipds.solver.outer.Ipds;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** {@code problem = clustering}. */
public final class ClusteringJob implements ProblemDefinition {
  private static final String CLUSTERS = "clusters.csv";

  public static final ProblemType TYPE =
      new ProblemType(
          "clustering",
          List.of("data", "object", "sample", "kernel", "l2", "alpha", "c", "balance"),
          List.of(CLUSTERS),
          ClusteringJob::new);

  private final Source data;
  private final Optional<String> object;
  private final Optional<String> sample;
  private final ClusteringSpec spec;

  private ClusteringJob(JobSection root) {
    data = SourceKeys.read(root.section("data"));
    if (data.missing() != Source.Missing.ERROR) {
      throw new Refusal(
          "data.missing does not apply to clustering, where every sample needs every object: fill the empty cells");
    }
    object = root.text("object");
    sample = root.text("sample");
    JobSection kernel = root.section("kernel").allowing("type", "width");
    boolean gaussian =
        kernel.choice("type", Optional.empty(), List.of("gaussian", "linear")).equals("gaussian");
    if (!gaussian && kernel.has("width")) {
      throw new Refusal("kernel.width applies only to type = gaussian: remove it");
    }
    spec =
        new ClusteringSpec(
            gaussian ? OptionalDouble.of(kernel.positive("width")) : OptionalDouble.empty(),
            root.positive("l2", 0.01),
            root.positive("alpha", 0.1),
            root.positive("c", 10),
            root.required("balance", root.number("balance")));
    if (spec.balance() < 0) {
      throw root.refuse("balance", "must be at least 0");
    }
  }

  @Override
  public List<Source> sources() {
    return List.of(data);
  }

  @Override
  public LoadedProblem load(JobContext context, Settings settings) {
    return new Data(
        Samples.load(context.open(data), object, sample, spec, settings.placement()), spec);
  }

  private record Data(Samples samples, ClusteringSpec spec) implements LoadedProblem {
    private int size() {
      return samples.objects().size();
    }

    @Override
    public Map<String, Object> facts() {
      return new TreeMap<>(
          Map.of(
              "objects",
              size(),
              "samples",
              samples.count(),
              "numericColumns",
              samples.features(),
              "cachedBytes",
              8L * samples.count() * size() * size()));
    }

    @Override
    public boolean onExecutors() {
      return samples.shards().onExecutors();
    }

    private List<List<String>> rows(double[] matrix) {
      int[] clusters = ClusteringSaddle.clusters(matrix, size());
      return IntStream.range(0, size())
          .mapToObj(i -> List.of(samples.objects().get(i), Integer.toString(clusters[i])))
          .toList();
    }

    @Override
    public Candidate audit(Audit audit) {
      double[] matrix = StateFile.read(audit.output()).point();
      if (!ClusteringSaddle.isLabelMatrix(matrix, size(), spec)) {
        throw new Refusal("state.json holds no label matrix for these objects");
      }
      audit.add(
          CsvFile.read(audit.output(), CLUSTERS).equals(rows(matrix)),
          CLUSTERS + " must follow from the label matrix");
      try (Answer written = audit.evaluateByOneStep(this)) {
        ObjectNode fields = Json.object();
        written.describe(fields);
        audit.compare("/clusterSizes", fields.get("clusterSizes"));
        audit.compareConstraints(List.of());
        return written.result().answer();
      }
    }

    @Override
    public Answer solve(SolveContext context, Optional<Folder> warmStart) {
      if (context.settings().isRandomized()) {
        context
            .listener()
            .warn(
                "solver.method = randomized does not apply to clustering, whose subproblems are solved by Newton's method: it is solved as deterministic");
      }
      Optional<Snapshot> warm =
          warmStart
              .map(StateFile::read)
              .map(state -> new Snapshot(state.point(), state.numbered()));
      ClusteringSaddle saddle =
          new ClusteringSaddle(samples.shards(), samples.count(), size(), spec, context, warm);
      StageLoop loop = new StageLoop(context, saddle.certificate());
      loop.run(new Ipds<>(saddle));
      SolveResult result =
          loop.result(Route.OUTER_LOOP, "the kernel overflows: rescale the features");
      return new Solved(result, rows(result.answer().x()));
    }

    @Override
    public void close() {
      samples.close();
    }
  }

  private record Solved(SolveResult result, List<List<String>> rows) implements Answer {
    @Override
    public List<ConstraintValue> constraints() {
      return List.of();
    }

    private Map<String, Long> sizes() {
      return rows.stream()
          .collect(Collectors.groupingBy(row -> row.get(1), TreeMap::new, Collectors.counting()));
    }

    @Override
    public void describe(ObjectNode json) {
      json.set("clusterSizes", Json.tree(sizes().values()));
    }

    @Override
    public void write(Folder folder, CellText text) {
      CsvFile.write(
          folder, CLUSTERS, text, List.of("object", "cluster"), rows.stream().map(row -> row));
      StateFile.of(result.answer().x(), result.multipliers()).write(folder);
    }

    @Override
    public Findings findings(JsonNode json, Settings settings) {
      return new Findings(
          "Two clusters",
          List.of(
              "The "
                  + Digits.count(rows.size())
                  + " objects"
                  + Findings.source(json, "data")
                  + " were split in two, by the widest margin between them. clusters.csv names each object's cluster."),
          List.of(
              new Section("The clusters")
                  .tables(
                      List.of(
                          new Grid(
                              "",
                              List.of("Cluster", "Objects"),
                              sizes().entrySet().stream()
                                  .map(
                                      size ->
                                          List.of(
                                              Entry.text(size.getKey()),
                                              Entry.figure(Digits.count(size.getValue()))))
                                  .toList())))));
    }
  }
}
