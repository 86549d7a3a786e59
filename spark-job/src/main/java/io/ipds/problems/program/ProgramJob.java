package io.ipds.problems.program;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.DataFile;
import io.ipds.data.Source;
import io.ipds.data.text.CellText;
import io.ipds.engine.Shards;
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
import io.ipds.output.MultiplierFiles;
import io.ipds.output.ResultFile;
import io.ipds.output.StateFile;
import io.ipds.output.report.Findings;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.program.model.LoadedConstraints;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.RowBlock;
import io.ipds.problems.program.model.Variables;
import io.ipds.problems.program.read.ConstraintTable;
import io.ipds.problems.program.read.MpsFile;
import io.ipds.problems.program.read.VariableTables;
import io.ipds.solver.Candidate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** {@code problem = program}. */
public final class ProgramJob implements ProblemDefinition {
  public static final ProblemType TYPE =
      new ProblemType(
          "program",
          List.of("data", "variables", "quadratic", "regularize", "maximize"),
          List.of(CsvFile.SOLUTION, CsvFile.RAY, MultiplierFiles.NAME),
          ProgramJob::new);

  /** A linear program of more variables than this is slow in the driver. */
  private static final int MANY_VARIABLES = 100_000;

  private final Source data;
  private final Optional<Source> variables;
  private final Optional<Source> quadratic;
  private final double regularize;
  private final boolean maximises;

  private ProgramJob(JobSection root) {
    data = SourceKeys.read(root.section("data"));
    variables = SourceKeys.optional(root, "variables");
    quadratic = SourceKeys.optional(root, "quadratic");
    regularize = root.number("regularize", 0);
    if (regularize < 0) {
      throw root.refuse("regularize", "must be at least 0");
    }
    // It is recorded only if given, so that the jobs of earlier checkpoints stay the same.
    maximises = root.flag("maximize").orElse(false);
    if (root.has("maximize") && variables.isEmpty()) {
      throw new Refusal(
          "maximize is for a program from tables: an MPS or LP file states its own sense, so remove it");
    }
    if (quadratic.isPresent() && variables.isEmpty()) {
      throw new Refusal("quadratic needs a variables table: add variables.path");
    }
  }

  @Override
  public List<Source> sources() {
    return Stream.of(Optional.of(data), variables, quadratic).flatMap(Optional::stream).toList();
  }

  @Override
  public LoadedProblem load(JobContext context, Settings settings) {
    Settings.Placement placement = settings.placement();
    if (variables.isPresent()) {
      Variables read =
          VariableTables.read(context.open(variables.get()), quadratic.map(context::open));
      if (read.count() > MANY_VARIABLES && read.quadratic().count() == 0) {
        context
            .listener()
            .warn(
                "a program of "
                    + read.count()
                    + " variables is solved in the driver, and may take long. "
                    + VariableTables.FOR_WIDE_PROGRAMS);
      }
      return new Data(
          program(
              maximises ? read.negated() : read,
              () -> ConstraintTable.blocks(context.open(data), data, read.names(), placement),
              placement),
          maximises);
    }
    String format = data.inCatalog() ? "" : context.tables().format(data);
    if (!format.equals("qps") && !format.equals("lp")) {
      throw new Refusal(
          "variables.path is missing: a table of constraints needs a table of variables. For an MPS or LP file, set data.format = qps or lp");
    }
    List<DataFile> files = context.tables().listing(data).files();
    if (files.size() > 1) {
      throw new Refusal(
          "data.path names "
              + files.size()
              + " files, but a program is one MPS or LP file: name that");
    }
    MpsFile file =
        format.equals("lp")
            ? MpsFile.readLp(context.hadoop(), files.get(0))
            : MpsFile.read(context.hadoop(), files.get(0));
    context.guess(Map.of("data.format", file.format()));
    file.warnings().forEach(context.listener()::warn);
    return new Data(
        program(
            file.variables(),
            () -> file.blocks(context.spark(), data.partitions(), placement),
            placement),
        file.maximises());
  }

  private Program program(
      Variables read, Supplier<Shards<RowBlock>> blocks, Settings.Placement placement) {
    return new Program(
        read.regularized(regularize), () -> LoadedConstraints.load(blocks.get(), placement));
  }

  private record Data(Program program, boolean maximises) implements LoadedProblem {
    Variables variables() {
      return program.variables();
    }

    @Override
    public Map<String, Object> facts() {
      LoadedConstraints.Size size = program.constraints().size();
      Map<String, Object> facts = new LinkedHashMap<>();
      facts.put("variables", variables().count());
      facts.put("rows", size.rows());
      facts.put("coefficients", size.entries());
      facts.put("leastEigenvalueAtLeast", program.convexity().leastEigenvalue());
      facts.put("cachedBytes", size.bytes());
      return facts;
    }

    /**
     * The first release counted only coefficients that are not 0. Its results are known by their
     * lack of {@link CsvFile#GUARDED}.
     */
    @Override
    public Map<String, Object> factsAsDefinedIn(JsonNode result) {
      Map<String, Object> facts = facts();
      if (!result.has(CsvFile.GUARDED)
          && result.at("/data/coefficients").asLong() != program.constraints().size().entries()) {
        facts.put("coefficients", program.constraints().sparseEntries());
      }
      return facts;
    }

    @Override
    public boolean onExecutors() {
      return program.constraints().blocks().onExecutors();
    }

    /** A variable that the file lacks is 0. */
    private double[] written(Folder output) {
      Map<String, Double> values = CsvFile.readSolution(output);
      return variables().names().stream()
          .mapToDouble(name -> values.getOrDefault(name.strip(), 0.0))
          .toArray();
    }

    @Override
    public Candidate audit(Audit audit) {
      return new ProgramAudit(program, audit, maximises).run();
    }

    @Override
    public Answer solve(SolveContext context, Optional<Folder> warmStart) {

      Program.Solved solved =
          ProgramSolver.solve(
              program,
              context,
              warmStart.map(
                  folder ->
                      new Program.WarmStart(
                          written(folder), StateFile.read(folder).multipliers())));
      return new Solved(this, solved);
    }

    @Override
    public void close() {
      program.constraints().close();
    }
  }

  private record Solved(Data data, Program.Solved solved) implements Answer {
    @Override
    public SolveResult result() {
      return solved.result();
    }

    @Override
    public List<ConstraintValue> constraints() {
      return reported().stream().map(Program.Price::constraint).toList();
    }

    /** A variable's bound is reported only if it has a price. */
    private List<Program.Price> reported() {
      return solved.prices().stream()
          .filter(price -> price.row() >= 0 || price.constraint().multiplier() > 0)
          .toList();
    }

    @Override
    public void describe(ObjectNode json) {
      json.put("constraintCount", data.program().constraints().size().rows());
      if (data.maximises()) {
        ResultFile.stateAsMaximum(json);
      }
    }

    @Override
    public void write(Folder folder, CellText text) {
      CsvFile.writeValues(
          folder, CsvFile.SOLUTION, text, data.variables().names()::get, result().answer().x());
      if (solved.ray().length > 0) {
        CsvFile.writeValues(folder, CsvFile.RAY, text, data.variables().names()::get, solved.ray());
      }
      List<Program.Price> active =
          solved.prices().stream().filter(price -> price.constraint().multiplier() > 0).toList();
      Map<String, Double> named = new LinkedHashMap<>();
      active.forEach(price -> named.put(price.key(), price.constraint().multiplier()));
      new StateFile(solved.tangentPoint(), named).write(folder);
      PriceFiles.write(folder, active);
    }

    @Override
    public Findings findings(JsonNode json, Settings settings) {
      return new ProgramFindings(json, result(), settings).of(data.variables().names(), reported());
    }
  }
}
