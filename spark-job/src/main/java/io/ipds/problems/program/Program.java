package io.ipds.problems.program;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.linalg.Triplets;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Conflict;
import io.ipds.solver.Ipds;
import io.ipds.solver.Refusal;
import io.ipds.solver.Run;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.Status;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Solves a program by turns. A full pass certifies the point and finds the most violated rows; IPDS
 * then solves on a working set that takes them in.
 */
public final class Program {
  /** A pass brings at most about this many coefficients to the driver. */
  private static final long MAX_ENTRIES = 2_000_000;

  /**
   * One side of a row, or of a variable's bounds, at the answer.
   *
   * @param row the row's number in the input, from 0; or -1 for a variable's bound
   */
  public record Price(long row, ConstraintValue constraint) {
    /** The name under which a warm start finds the multiplier again. */
    public String key() {
      return constraint.name() + (constraint.atMost() ? " <=" : " >=");
    }
  }

  /** An earlier point, and its multipliers by {@link Price#key}. */
  public record WarmStart(double[] x, Map<String, Double> multipliers) {}

  private final Variables variables;
  private final LoadedConstraints constraints;
  private final double modulus;
  private final long rowCount;
  private final int wanted;

  /** The working set's rows by content, the variables' bounds first. */
  private final Map<RowContent, ProgramRow> rows = new LinkedHashMap<>();

  /** Whether the working set is the whole program, so that its points need no other pass. */
  private boolean complete;

  private List<RowSide> sides = List.of();
  private Map<Long, Double> multipliers = new HashMap<>();
  private Map<Long, Double> proving = new HashMap<>();

  /** Refuses an objective that is not strongly convex. */
  public Program(Variables variables, Supplier<LoadedConstraints> loader) {
    this.variables = variables;
    modulus = guarded(variables::modulus);
    constraints = loader.get();
    rowCount = constraints.size().rows();
    wanted =
        (int)
            Math.max(
                100,
                Math.min(Math.max(1000, 20L * variables.count()), MAX_ENTRIES / entriesPerRow()));
  }

  private long entriesPerRow() {
    return 1 + constraints.size().entries() / Math.max(1, rowCount);
  }

  private static <T> T guarded(Supplier<T> work) {
    try {
      return work.get();
    } catch (SparseLdl.TooDense e) {
      throw new Refusal(
          "the program is too dense for this driver: "
              + e.getMessage()
              + ". Give the driver more memory");
    }
  }

  public LoadedConstraints constraints() {
    return constraints;
  }

  /** The proved lower bound on Q's least eigenvalue. */
  public double minEigenvalue() {
    return modulus
        * Arrays.stream(variables.quadratic().diagonal(variables.count())).min().orElseThrow();
  }

  /** The answer is in the run's certificate. Returns the working set's rows at that answer. */
  public List<Price> solve(Run run, Optional<WarmStart> warm) {
    return guarded(() -> turns(run, warm));
  }

  private List<Price> turns(Run run, Optional<WarmStart> warm) {
    addBounds(run);
    Optional<Snapshot> saved = run.checkpoints().latest();
    Optional<double[]> given = saved.map(Snapshot::x).or(() -> warm.map(WarmStart::x));
    double[] x =
        given.orElseGet(
            () ->
                Doubles.times(
                    -1,
                    new KktSystems(variables, List.of())
                        .curvature(new double[0])
                        .solve(variables.linear())));
    scan(variables.clip(x), run);
    if (saved.isPresent()) {
      resume(saved.get().multipliers());
    } else {
      warm.ifPresent(start -> recall(start.multipliers()));
    }
    run.record(0);
    for (int fruitless = 0; !run.finished(); ) {
      x = solveWorkingSet(run);
      boolean certifies =
          !complete
              && run.status() != Status.INFEASIBLE
              && run.work().passes() + 1 <= run.settings().maxPasses();
      fruitless = certifies && scan(x, run) ? 0 : fruitless + 1;
      run.record(0);
      if (fruitless > 1 && !run.finished()) {
        if (run.work().passes() + 3 > run.settings().maxPasses()) {
          break;
        }
        run.giveUp();
      }
    }
    return prices(
        run.certificate()
            .answer("the objective overflows at the starting point: rescale the program")
            .x());
  }

  private void addBounds(Run run) {
    for (int j = 0; j < variables.count(); j++) {
      ProgramRow row =
          new ProgramRow(
              -1 - j,
              "",
              new int[] {j},
              new double[] {1},
              new Triplets(),
              variables.lower()[j],
              variables.upper()[j]);
      if (RowSide.of(row).findAny().isPresent()) {
        rows.put(new RowContent(row), row);
      }
      if (row.lower() > row.upper()) {
        run.certificate()
            .prove(
                new Conflict(
                    List.of(name(row) + " >= " + row.lower(), name(row) + " <= " + row.upper()),
                    Double.POSITIVE_INFINITY));
      }
    }
  }

  private String name(ProgramRow row) {
    return row.id() < 0
        ? "variable " + variables.names().get((int) (-1 - row.id()))
        : row.name().isEmpty() ? "row " + (1 + constraints.size().number(row.id())) : row.name();
  }

  /** Certifies x on every row, and extends the working set. True if it gained a row. */
  private boolean scan(double[] x, Run run) {
    Settings settings = run.settings();
    ViolationScan.Found found =
        constraints
            .blocks()
            .reduce(
                "evaluate every constraint",
                new ViolationScan(
                    x,
                    wanted,
                    settings.tolerance(),
                    settings.absoluteTolerance(),
                    entriesPerRow()));
    run.work().read(rowCount, Math.max(1, rowCount), false, true);
    run.certificate()
        .offer(
            new Candidate(x, variables.objective(x), found.violation, found.excess, new double[0]));
    if (rows.values().stream().filter(row -> row.id() >= 0).count() > 4L * wanted) {
      rows.values()
          .removeIf(
              row ->
                  row.id() >= 0
                      && RowSide.of(row)
                          .noneMatch(
                              side ->
                                  multipliers.containsKey(side.key())
                                      || proving.containsKey(side.key())));
    }
    int before = rows.size();
    Stream.concat(found.rows.stream().map(ViolationScan.Ranked::row), found.drawn.values().stream())
        .sorted(Comparator.comparingLong(ProgramRow::id))
        .forEach(row -> rows.putIfAbsent(new RowContent(row), row));
    complete = found.whole;
    sides = rows.values().stream().flatMap(RowSide::of).toList();
    return rows.size() > before;
  }

  private void resume(double[] pairs) {
    for (int at = 0; at < pairs.length; at += 2) {
      multipliers.put((long) pairs[at], pairs[at + 1]);
    }
  }

  private void recall(Map<String, Double> named) {
    for (RowSide side : sides) {
      double above = named.getOrDefault(name(side.row()) + " <=", 0.0);
      double below = named.getOrDefault(name(side.row()) + " >=", 0.0);
      multipliers.put(
          side.key(), side.equality() ? above - below : side.sign() > 0 ? above : below);
    }
  }

  private Map<Long, Double> byKey(double[] lambda) {
    Map<Long, Double> keyed = new HashMap<>();
    IntStream.range(0, lambda.length)
        .filter(j -> lambda[j] != 0)
        .forEach(j -> keyed.put(sides.get(j).key(), lambda[j]));
    return keyed;
  }

  /**
   * Runs IPDS until the working set is solved a little better than the run asks. Returns its best
   * point.
   */
  private double[] solveWorkingSet(Run run) {
    WorkingSetMonitor monitor =
        new WorkingSetMonitor(
            run,
            rows.values().stream().filter(row -> row.id() >= 0).count(),
            rowCount,
            complete,
            lambda -> proving = byKey(lambda));
    double[] first =
        sides.stream()
            .mapToDouble(
                side -> {
                  double value = multipliers.getOrDefault(side.key(), 0.0);
                  return side.equality() ? value : Math.max(0, value);
                })
            .toArray();
    WorkingSetSaddle saddle =
        new WorkingSetSaddle(
            variables, modulus, sides, first, run, monitor, side -> name(side.row()));
    Ipds.solve(saddle, run, monitor::isDone);
    Certificate reached = monitor.commit();
    multipliers = byKey(reached.multipliers());
    return reached.best().orElseThrow().x();
  }

  private List<Price> prices(double[] x) {
    return sides.stream()
        .map(
            side -> {
              double multiplier = proving.getOrDefault(side.key(), 0.0);
              ProgramRow row = side.row();
              return new Price(
                  row.id() < 0 ? -1 : constraints.size().number(row.id()),
                  new ConstraintValue(
                      name(row),
                      row.at(x),
                      side.bound(),
                      side.sign() > 0 && multiplier >= 0,
                      Math.abs(multiplier)));
            })
        .toList();
  }
}
