package io.ipds.problems.allocation;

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
import io.ipds.output.StateFile;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.problems.allocation.limits.Limits;
import io.ipds.problems.allocation.solve.AllocationSolver;
import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.ChoiceTable;
import io.ipds.problems.allocation.table.ChosenRows;
import io.ipds.solver.Candidate;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** {@code problem = allocation}. */
public final class AllocationJob implements ProblemDefinition {
  public static final ProblemType TYPE =
      new ProblemType(
          "allocation",
          List.of("data", "maximize", "minimize", "each", "constraints", "shares"),
          List.of(ChosenRows.CSV, ChosenRows.FOLDER, AllocationAnswer.PRICES, PriceRule.NAME),
          AllocationJob::new);

  private final Source data;
  private final AllocationSpec spec;

  private AllocationJob(JobSection root) {
    data = SourceKeys.read(root.section("data"));
    if (data.missing() != Source.Missing.ERROR) {
      throw new Refusal(
          "data.missing does not apply to an allocation: fill the empty cells, or remove their rows");
    }
    spec = AllocationSpec.read(root);
  }

  @Override
  public List<Source> sources() {
    return Stream.concat(
            Stream.of(data), spec.constraints().stream().flatMap(own -> own.limits().stream()))
        .toList();
  }

  @Override
  public boolean writesOnExecutors() {
    return true;
  }

  @Override
  public LoadedProblem load(JobContext context, Settings settings) {
    ChoiceTable choices =
        new ChoiceTable(context.spark(), context.open(data), data, spec, settings.placement());
    return choices
        .units()
        .loading(() -> new Loaded(this, context, choices, Limits.of(spec, choices, context)));
  }

  @Override
  public Optional<LoadedProblem> on(LoadedProblem loaded) {
    return loaded instanceof Loaded other
            && data.equals(other.job().data)
            && spec.readsAs(other.job().spec)
        ? Optional.of(
            new Loaded(
                this,
                other.context(),
                other.choices(),
                Limits.of(spec, other.choices(), other.context())))
        : Optional.empty();
  }

  /** An allocation with its rows in memory. */
  record Loaded(AllocationJob job, JobContext context, ChoiceTable choices, List<Limit> limits)
      implements LoadedProblem {
    AllocationSpec spec() {
      return job.spec;
    }

    @Override
    public Map<String, Object> facts() {
      Map<String, Object> facts = new LinkedHashMap<>();
      facts.put("rows", choices.rows());
      facts.put("units", choices.census().units());
      facts.put("limits", limits.stream().mapToInt(limit -> limit.sides().size()).sum());
      facts.put("cachedBytes", choices.census().bytes());
      return facts;
    }

    @Override
    public boolean onExecutors() {
      return choices.units().onExecutors();
    }

    @Override
    public boolean maximises() {
      return spec().maximises();
    }

    @Override
    public Answer solve(SolveContext solving, Optional<Folder> warmStart) {
      Map<String, Double> warm =
          warmStart.map(folder -> StateFile.read(folder).multipliers()).orElse(Map.of());
      return new AllocationAnswer(
          this, AllocationSolver.solve(choices, limits, spec().isWhole(), solving, warm));
    }

    @Override
    public Candidate audit(Audit audit) {
      return AllocationAudit.run(this, audit);
    }

    @Override
    public void close() {
      choices.close();
    }
  }
}
