package io.ipds.problems.program;

import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.output.ResultSummary;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.SideMultipliers;
import io.ipds.problems.program.model.Variables;
import io.ipds.problems.program.workingset.KktSystems;
import io.ipds.problems.program.workingset.ProximalStages;
import io.ipds.problems.program.workingset.RowSearch;
import io.ipds.problems.program.workingset.WorkingSetStages;
import io.ipds.solver.Budget;
import io.ipds.solver.Certificate;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Conflict;
import io.ipds.solver.Refusal;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.StageLoop;
import io.ipds.solver.Status;
import io.ipds.solver.outer.Ipds;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** One solve of a program: its start, and the choice among the methods. */
final class ProgramSolver {
  private static final String OVERFLOW =
      "the objective overflows at the starting point: rescale the program";

  private static final double MAX_RANDOMIZED_PASSES = 20_000;

  /**
   * A violation draws a warning from this many times what the row's terms at the answer would
   * allow.
   */
  private static final double LAX = 1000;

  private final Program program;
  private final Variables variables;
  private final SolveContext context;
  private final Certificate certificate;
  private final RowSearch rows;
  private final StageLoop loop;

  static Program.Solved solve(
      Program program, SolveContext context, Optional<Program.WarmStart> warm) {
    return Program.guarded(() -> new ProgramSolver(program, context).solve(warm));
  }

  private ProgramSolver(Program program, SolveContext context) {
    this.program = program;
    this.context = context;
    variables = program.variables();
    certificate = new Certificate(context.settings());
    rows = new RowSearch(program, context, certificate);
    loop = new StageLoop(context, certificate);
  }

  /** {@code isCold} if there is neither a checkpoint nor a warm start. */
  private Route route(boolean isCold) {
    if (Route.needsOuterLoop(context.settings()) && certificate.conflict().isEmpty()) {
      return Route.OUTER_LOOP;
    }
    if (!program.convexity().isStrong()) {
      return Route.INTERIOR_POINT;
    }
    // The interior point method is several times quicker on a large program, and takes out fixed
    // variables.
    return variables.hasFixed() || (isCold && WorkingSetStages.isLarge(variables))
        ? Route.INTERIOR_POINT_FIRST
        : Route.WORKING_SETS;
  }

  private Program.Solved solve(Optional<Program.WarmStart> warm) {
    proveCrossedBounds();
    Optional<Snapshot> saved = context.checkpoints().latest();
    double[] x =
        variables.clip(
            saved
                .map(Snapshot::x)
                .or(() -> warm.map(Program.WarmStart::x))
                .orElseGet(this::coldStart));
    Route route = route(saved.isEmpty() && warm.isEmpty());
    if (route == Route.OUTER_LOOP) {
      return onAllRows(x, saved).orElseGet(() -> withDefaultMethod().solve(warm));
    }
    rows.scan(x, new SideMultipliers(Map.of()));
    loop.record(0);
    ProximalStages proximal = new ProximalStages(program, context, certificate, rows, loop);
    if (route == Route.INTERIOR_POINT_FIRST) {
      proximal.run(true);
    }
    if (route != Route.INTERIOR_POINT) {
      SideMultipliers multipliers =
          saved
              .map(snapshot -> SideMultipliers.ofPairs(snapshot.multipliers()))
              .orElseGet(() -> byName(warm.map(Program.WarmStart::multipliers).orElse(Map.of())));
      new WorkingSetStages(program, context, certificate, rows).run(multipliers, loop);
      if (certificate.best().isEmpty()) {
        throw new Refusal(OVERFLOW);
      }
      certificate.resume();
    }
    // It also takes over where Q is so nearly singular that x is too sensitive to the multipliers.
    proximal.run(false);
    // Near the limit on passes, it was the limit that cut the stages short.
    if (!context.isFinished(certificate) && context.budget().affords(3)) {
      certificate.giveUp();
    }
    SolveResult result = loop.result(route, OVERFLOW);
    if (result.status() == Status.OPTIMAL) {
      warnOfLaxRow(result.answer().x());
    }
    return new Program.Solved(
        result,
        program.prices(rows.set().sides(), result),
        proximal.tangentPoint(),
        proximal.ray());
  }

  /** The objective's own minimum, if it has just one. */
  private double[] coldStart() {
    return program.convexity().isStrong()
        ? new KktSystems(variables, List.of()).minimiser(new double[0])
        : new double[variables.count()];
  }

  /** A solver that starts afresh, on what is left of the budget. */
  private ProgramSolver withDefaultMethod() {
    return new ProgramSolver(
        program,
        new SolveContext(
            context.settings().withMethod(Settings.Method.DETERMINISTIC),
            context.budget(),
            context.listener(),
            Checkpoints.NONE));
  }

  /**
   * A huge coefficient, such as a big M, widens the tolerance of its row far beyond its other
   * terms.
   */
  private void warnOfLaxRow(double[] x) {
    for (RowSide side : rows.set().sides()) {
      double value = side.at(x).value();
      double violation = side.equality() ? Math.abs(value) : value;
      double smallest =
          Arrays.stream(side.row().value())
              .map(Math::abs)
              .filter(size -> size > 0)
              .min()
              .orElse(Double.POSITIVE_INFINITY);
      if (violation > LAX * context.settings().allowed(Math.max(smallest, side.magnitude(x)))) {
        context
            .listener()
            .warn(
                "the answer breaks "
                    + Names.brief(program.describe(side))
                    + " by "
                    + ResultSummary.number(violation, 3)
                    + ". That is within the row's tolerance only because it has a coefficient of "
                    + ResultSummary.number(side.row().largest(), 3)
                    + ": make that smaller, or fix its variable by its own bounds");
        return;
      }
    }
  }

  /** Algorithm 1 or 2 on every row. Empty if the adaptive schedule has given up. */
  private Optional<Program.Solved> onAllRows(double[] x, Optional<Snapshot> saved) {
    boolean isPaper = context.settings().isPaper();
    Budget budget = isPaper ? context.budget() : context.budget().part(MAX_RANDOMIZED_PASSES);
    AllRowsSaddle saddle =
        new AllRowsSaddle(
            program,
            context.with(context.settings(), budget),
            certificate,
            x,
            SideMultipliers.ofPairs(saved.map(Snapshot::multipliers).orElse(new double[0])));
    loop.run(new Ipds<>(saddle));
    SolveResult result = loop.result(Route.OUTER_LOOP, OVERFLOW);
    if (!isPaper && result.status() != Status.OPTIMAL && !context.budget().isSpent()) {
      context
          .listener()
          .warn(
              "solver.method = randomized has not proved an answer in "
                  + Math.round(result.cost().passes())
                  + " passes, so the default method takes over");
      return Optional.empty();
    }
    return Optional.of(
        new Program.Solved(
            result,
            program.prices(saddle.provingSides(), result),
            saddle.tangentPoint(),
            new double[0]));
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
    List<RowSide> sides = named.isEmpty() ? List.of() : rows.set().sides();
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
}
