package io.ipds.problems.program;

import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Conflict;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Stage;
import io.ipds.solver.StageLoop;
import io.ipds.solver.StageState;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * One solve of a program. A full pass certifies the point and finds the most violated rows. A stage
 * then solves on a working set that takes them in, and the next pass certifies its point.
 */
final class WorkingSetStages {
  /** A pass brings at most about this many coefficients to the driver. */
  private static final long MAX_ENTRIES = 2_000_000;

  private final Program program;
  private final Variables variables;
  private final SolveContext context;
  private final Certificate certificate;
  private final Shards<RowBlock> blocks;
  private final long rowCount;
  private final long entriesPerRow;
  private final int rowsPerScan;
  private WorkingSet set;

  WorkingSetStages(Program program, SolveContext context) {
    this.program = program;
    this.context = context;
    variables = program.variables();
    certificate = new Certificate(context.settings());
    blocks = program.constraints().blocks().forSolve(context.budget());
    rowCount = program.constraints().size().rows();
    entriesPerRow = 1 + program.constraints().size().entries() / Math.max(1, rowCount);
    rowsPerScan =
        (int)
            Math.max(
                100,
                Math.min(Math.max(1000, 20L * variables.count()), MAX_ENTRIES / entriesPerRow));
    set = new WorkingSet(variables.boundRows().stream(), false);
  }

  Program.Solved solve(Optional<Program.WarmStart> warm) {
    proveCrossedBounds();
    Optional<Snapshot> saved = context.checkpoints().latest();
    double[] x =
        saved
            .map(Snapshot::x)
            .or(() -> warm.map(Program.WarmStart::x))
            .orElseGet(() -> new KktSystems(variables, List.of()).minimiser(new double[0]));
    scan(variables.clip(x), new SideMultipliers(Map.of()));
    SideMultipliers multipliers =
        saved
            .map(snapshot -> SideMultipliers.ofPairs(snapshot.multipliers()))
            .orElseGet(() -> byName(warm.map(Program.WarmStart::multipliers).orElse(Map.of())));
    StageLoop loop = new StageLoop(context, certificate);
    loop.record(0);
    SolveResult result =
        loop.solve(
            stageFrom(multipliers, 0),
            "the objective overflows at the starting point: rescale the program");
    return new Program.Solved(result, prices(result));
  }

  private void proveCrossedBounds() {
    for (ProgramRow row : variables.boundRows()) {
      if (row.lower() > row.upper()) {
        String name = program.name(row);
        certificate.prove(
            new Conflict(List.of(name + " >= " + row.lower(), name + " <= " + row.upper())));
      }
    }
  }

  private SideMultipliers byName(Map<String, Double> named) {
    List<RowSide> sides = named.isEmpty() ? List.of() : set.sides();
    return SideMultipliers.of(
        sides,
        Doubles.of(
            sides.size(),
            j -> {
              RowSide side = sides.get(j);
              double above = named.getOrDefault(program.name(side.row()) + " <=", 0.0);
              double below = named.getOrDefault(program.name(side.row()) + " >=", 0.0);
              return side.equality() ? above - below : side.sign() > 0 ? above : below;
            }));
  }

  /** Certifies x on every row, and extends the working set. True if it gained a row. */
  private boolean scan(double[] x, SideMultipliers latest) {
    Settings settings = context.settings();
    ViolationScan.Found found =
        blocks.reduce(
            "evaluate every constraint",
            new ViolationScan(
                x, rowsPerScan, settings.tolerance(), settings.absoluteTolerance(), entriesPerRow));
    context.budget().chargeRead(rowCount, Math.max(1, rowCount), false, true);
    certificate.offer(new Candidate(x, variables.objective(x), found.violations, new double[0]));
    SideMultipliers proving = SideMultipliers.ofPairs(certificate.multipliers());
    WorkingSet kept =
        set.constraintRows() > 4L * rowsPerScan
            ? set.keeping(side -> latest.of(side) != 0 || proving.of(side) != 0)
            : set;
    set = kept.plus(found);
    return set.constraintRows() > kept.constraintRows();
  }

  private Optional<Stage<?, ?>> stageFrom(SideMultipliers start, int fruitless) {
    return context.isFinished(certificate)
        ? Optional.empty()
        : Optional.of(new WorkingSetStage(start, fruitless));
  }

  /** Solves the working set a little better than the settings ask. */
  private final class WorkingSetStage implements Stage<WorkingSetSaddle.Point, double[]> {
    private final WorkingSetMonitor monitor =
        new WorkingSetMonitor(context, certificate, set, rowCount);
    private final WorkingSetSaddle saddle;

    /** How many stages in a row, before this one, ended with no new row. */
    private final int fruitlessBefore;

    WorkingSetStage(SideMultipliers start, int fruitlessBefore) {
      this.fruitlessBefore = fruitlessBefore;
      saddle =
          new WorkingSetSaddle(
              variables,
              program.modulus(),
              set.sides(),
              start.on(set.sides()),
              context,
              monitor,
              side -> program.name(side.row()));
    }

    @Override
    public WorkingSetSaddle saddle() {
      return saddle;
    }

    @Override
    public boolean isDone(StageState<WorkingSetSaddle.Point, double[]> now) {
      return monitor.isDone();
    }

    @Override
    public Optional<Stage<?, ?>> next(
        StageState<WorkingSetSaddle.Point, double[]> end, StageLoop loop) {
      Certificate reached = monitor.commit();
      SideMultipliers multipliers = SideMultipliers.of(set.sides(), reached.multipliers());
      boolean needsScan =
          !set.isComplete() && certificate.conflict().isEmpty() && context.budget().affords(1);
      int fruitless =
          needsScan && scan(reached.best().orElseThrow().x(), multipliers)
              ? 0
              : fruitlessBefore + 1;
      loop.record(0);
      if (fruitless <= 1) {
        return stageFrom(multipliers, fruitless);
      }
      // Near the limit on passes, it was the limit that cut the stages short.
      if (!context.isFinished(certificate) && context.budget().affords(3)) {
        certificate.giveUp();
      }
      return Optional.empty();
    }
  }

  private List<Program.Price> prices(SolveResult result) {
    SideMultipliers proving = SideMultipliers.ofPairs(result.multipliers());
    return set.sides().stream()
        .map(side -> price(side, result.answer().x(), proving.of(side)))
        .toList();
  }

  private Program.Price price(RowSide side, double[] x, double multiplier) {
    ProgramRow row = side.row();
    return new Program.Price(
        program.number(row),
        new ConstraintValue(
            program.name(row),
            row.at(x, 0).value(),
            side.bound(),
            side.sign() > 0 && multiplier >= 0,
            Math.abs(multiplier)));
  }
}
