package io.ipds.problems.custom;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.engine.Causes;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.job.ProblemDefinition;
import io.ipds.job.ProblemType;
import io.ipds.job.SourceKeys;
import io.ipds.linalg.Doubles;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.StateFile;
import io.ipds.output.report.ReportTable;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Refusal;
import io.ipds.solver.Run;
import io.ipds.solver.Snapshot;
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
  public Loaded load(JobContext context, Run run) {
    Optional<Dataset<Row>> frame =
        data.map(context::open)
            .map(table -> table.read(Set.of(table.schema().fieldNames()), Set.of()));
    try {
      return new Data(
          type.getConstructor()
              .newInstance()
              .define(context.spark().session(), frame, parameters)
              .prepare(run));
    } catch (ReflectiveOperationException e) {
      throw new Refusal(
          "class: "
              + type.getName()
              + " must be public, with a public constructor without arguments: "
              + Causes.describe(e));
    }
  }

  private record Data(PreparedProblem prepared) implements Loaded {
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
    public Optional<String> flaw(Folder output) {
      double[] x = written(output);
      boolean inside =
          x.length == prepared.domain().dimension()
              && Doubles.norm(Doubles.minus(x, prepared.domain().project(x)))
                  <= 1e-12 * (1 + Doubles.norm(x));
      return Optional.of("the solution is outside the domain").filter(flaw -> !inside);
    }

    private static double[] written(Folder output) {
      return CsvFile.readSolution(output).values().stream()
          .mapToDouble(Double::doubleValue)
          .toArray();
    }

    @Override
    public Answer solve(Run run, Optional<Folder> warmStart) {
      return new Solved(
          prepared.solve(
              run,
              warmStart.map(
                  folder ->
                      new Snapshot(0, written(folder), StateFile.read(folder).numbered(), ""))));
    }

    @Override
    public void close() {
      prepared.close();
    }
  }

  private record Solved(Result result) implements Answer {
    @Override
    public List<ConstraintValue> constraints() {
      return IntStream.range(0, result.constraints().length)
          .mapToObj(
              i ->
                  new ConstraintValue(
                      "constraint " + i,
                      result.constraints()[i],
                      0,
                      true,
                      i < result.lambda().length ? result.lambda()[i] : 0))
          .toList();
    }

    @Override
    public void describe(ObjectNode json) {
      result.confidence().ifPresent(interval -> json.set("confidence", Json.tree(interval)));
    }

    @Override
    public void write(Folder folder) {
      CsvFile.writeSolution(folder, j -> "x" + j, result.x());
      StateFile.of(new double[0], result.lambda()).write(folder);
    }

    @Override
    public ReportTable largestEntries() {
      return ReportTable.ofSolution(j -> "x" + j, result.x());
    }
  }
}
