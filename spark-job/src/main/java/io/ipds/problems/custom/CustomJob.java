package io.ipds.problems.custom;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.text.CellText;
import io.ipds.engine.Causes;
import io.ipds.job.Answer;
import io.ipds.job.Audit;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.LoadedProblem;
import io.ipds.job.ProblemDefinition;
import io.ipds.job.ProblemType;
import io.ipds.job.SourceKeys;
import io.ipds.linalg.Doubles;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.StateFile;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Findings;
import io.ipds.output.report.Section;
import io.ipds.output.report.Standing;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Candidate;
import io.ipds.solver.Judge;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Base64;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** {@code problem = custom}. */
public final class CustomJob implements ProblemDefinition {
  public static final ProblemType TYPE =
      new ProblemType(
          "custom",
          List.of("class", "data", "parameters"),
          List.of(CsvFile.SOLUTION),
          CustomJob::new);

  private final Class<? extends CustomProblem> type;
  private final Optional<Source> data;
  private final Map<String, String> parameters;

  private CustomJob(JobSection root) {
    String name = root.required("class", root.text("class"));
    try {
      type =
          Class.forName(name, false, Thread.currentThread().getContextClassLoader())
              .asSubclass(CustomProblem.class);
    } catch (ClassNotFoundException | LinkageError e) {
      throw new Refusal(
          "class: "
              + Names.brief(name)
              + " cannot be loaded. Add its jar with --jars for spark-submit, or in IPDS_CLASSPATH for scripts/ipds");
    } catch (ClassCastException e) {
      throw new Refusal("class: " + name + " must implement " + CustomProblem.class.getName());
    }
    data = SourceKeys.optional(root, "data");
    parameters = root.entries("parameters");
  }

  @Override
  public List<Source> sources() {
    return data.stream().toList();
  }

  /** The code of the class and its nested classes, among which the components usually are. */
  @Override
  public String extraIdentity() {
    return Stream.concat(Stream.of(type), Arrays.stream(type.getDeclaredClasses()))
        .sorted(Comparator.comparing(Class::getName))
        .map(CustomJob::code)
        .collect(Collectors.joining());
  }

  private static String code(Class<?> type) {
    try (InputStream in =
        Objects.requireNonNull(
            type.getResourceAsStream("/" + type.getName().replace('.', '/') + ".class"))) {
      return Base64.getEncoder().encodeToString(in.readAllBytes());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public LoadedProblem load(JobContext context, Settings settings) {
    Optional<Dataset<Row>> frame =
        data.map(context::open)
            .map(table -> table.read(Set.of(table.schema().fieldNames()), Set.of()));
    try {
      return new Data(
          type.getConstructor()
              .newInstance()
              .define(context.spark().session(), frame, parameters)
              .prepare(settings.placement()));
    } catch (ReflectiveOperationException e) {
      throw new Refusal(
          "class: "
              + type.getName()
              + " must be public, with a public constructor without arguments: "
              + Causes.describe(e));
    }
  }

  private record Data(PreparedProblem prepared) implements LoadedProblem {
    @Override
    public Map<String, Object> facts() {
      return new TreeMap<>(
          Map.of(
              "variables",
              prepared.domain().dimension(),
              "components",
              prepared.size(),
              "cachedBytes",
              prepared.bytes()));
    }

    @Override
    public boolean onExecutors() {
      return prepared.onExecutors();
    }

    @Override
    public Candidate audit(Audit audit) {
      double[] x = written(audit.output());
      if (x.length != prepared.domain().dimension()
          || !(Doubles.norm(Doubles.minus(x, prepared.domain().project(x)))
              <= 1e-12 * (1 + Doubles.norm(x)))) {
        throw new Refusal("the solution is outside the domain");
      }
      double[] lambda = StateFile.read(audit.output()).numbered();
      Candidate answer =
          prepared.evaluate(
              audit.settings(),
              new Snapshot(0, x, lambda, ""),
              Json.number(audit.claimed().path("objective")));
      audit.compareConstraints(constraintValues(answer, lambda));
      audit.limitRadius(Judge.radiusFor(x));
      return answer;
    }

    private static double[] written(Folder output) {
      int count = CsvFile.readSolution(output).size();
      return CsvFile.readValues(
          output, CsvFile.SOLUTION, IntStream.range(0, count).mapToObj(j -> "x" + j).toList());
    }

    @Override
    public Answer solve(SolveContext context, Optional<Folder> warmStart) {
      return new Solved(
          prepared.solve(
              context,
              warmStart.map(
                  folder ->
                      new Snapshot(0, written(folder), StateFile.read(folder).numbered(), ""))));
    }

    @Override
    public void close() {
      prepared.close();
    }
  }

  private static List<ConstraintValue> constraintValues(Candidate answer, double[] lambda) {
    double[] values = answer.values();
    return IntStream.range(0, values.length)
        .mapToObj(
            i ->
                new ConstraintValue(
                    "constraint " + i, values[i], 0, true, i < lambda.length ? lambda[i] : 0))
        .toList();
  }

  private record Solved(CustomResult found) implements Answer {
    @Override
    public SolveResult result() {
      return found.solved();
    }

    @Override
    public List<ConstraintValue> constraints() {
      return constraintValues(result().answer(), found.lambda());
    }

    @Override
    public void describe(ObjectNode json) {
      found.confidence().ifPresent(interval -> json.set("confidence", Json.tree(interval)));
    }

    @Override
    public void write(Folder folder, CellText text) {
      CsvFile.writeValues(folder, CsvFile.SOLUTION, text, j -> "x" + j, result().answer().x());
      StateFile.of(new double[0], found.lambda()).write(folder);
    }

    @Override
    public Findings findings(JsonNode json, Settings settings) {
      boolean answered = result().status() != Status.INFEASIBLE;
      List<Standing> shown =
          Standing.tightest(
              constraints().stream()
                  .map(constraint -> Standing.of(constraint, result(), settings))
                  .toList());
      Section constraints =
          new Section("Constraints")
              .text(
                  constraints().size() > shown.size()
                      ? "The tightest of " + Digits.count(constraints().size()) + " are shown."
                      : "")
              .table(Standing.table("Constraint", shown, answered));
      return new Findings(
          "A problem of your own",
          List.of(
              "The class "
                  + json.at("/job/class").asText()
                  + " states it, in "
                  + Digits.count(result().answer().x().length)
                  + " variables."
                  + (answered
                      ? " The objective is " + Digits.of(result().answer().objective()) + "."
                      : "")),
          answered
              ? List.of(constraints, Findings.ofSolution(j -> "x" + j, result().answer().x()))
              : List.of(constraints));
    }
  }
}
