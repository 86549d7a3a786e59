package io.ipds.problems.allocation.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.limits.Evaluation;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.problems.allocation.limits.PricedShares;
import io.ipds.problems.allocation.table.Census;
import io.ipds.solver.Certificate;
import io.ipds.solver.IterativeMethod;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.stream.IntStream;

/**
 * The default method. Each step is one pass at some prices, which sums every unit's response and
 * samples the units that are near another choice. The driver then solves the linear program of that
 * sample, corrected by the pass's sums, for the next prices. As they settle, the sample comes to
 * hold every unit that is still in doubt, and its program gives their shares.
 */
final class Sifting implements IterativeMethod<Sifting.Round> {
  /**
   * A sample has at least this many rows, and so many for each limit, and this share of a large
   * table.
   */
  private static final double LEAST_ROWS = 8000;

  private static final double ROWS_PER_LIMIT = 100;
  private static final double ROWS_PER_LIMIT_WHEN_NEAR = 30;
  private static final double SHARE_OF_ROWS = 0.01;
  private static final double MAX_ROWS_BY_SHARE = 200_000;

  /**
   * No sample has more rows than this, nor more than the driver has room for at so many bytes each.
   */
  private static final double MAX_ROWS = 1_500_000;

  private static final double BYTES_OF_A_ROW = 1000;

  /** Breaking ties may take this share of the tolerance. */
  private static final double FOR_TIES = 0.1;

  /**
   * A sample's program is solved until its barrier is this share of its step, and so much of its
   * infeasibility is left.
   */
  private static final double ROUGH = 0.003;

  private static final double ROUGHLY_FEASIBLE = 1e-4;

  /** What is left of the barrier may move the prices by this share of their step. */
  private static final double MAX_DISTORTION = 0.1;

  /** The last is solved until its barrier is this share of what breaks ties. */
  private static final double FINE = 1e-4;

  private static final double FINELY_FEASIBLE = 1e-9;
  private static final double FINER = 0.01;
  private static final int MAX_REFINEMENTS = 3;

  /**
   * The method ends after this many steps that bring nothing, or so many in all, or so many
   * searches that find no whole shares.
   */
  private static final int PATIENCE = 8;

  /**
   * The share of their value by which a sample's fractions may trail the bound and be searched in
   * full.
   */
  private static final double FAR_BEHIND = 0.01;

  private static final int MAX_STEPS = 100;
  private static final int MAX_SEARCHES = 2;

  /**
   * A limit whose price keeps rising is suspected of a conflict from this many usual values a row.
   */
  private static final double SUSPECT = 10;

  /**
   * One pass.
   *
   * @param bound that of its prices
   */
  record Round(double[] prices, PricedShares responses, Sweep.Result swept, double bound) {}

  private final Allocation problem;
  private final List<Limit> limits;
  private final Settings settings;
  private final double usualValue;
  private final double[] first;
  private final double[] rarity;

  /** How far each price may move in the next step. */
  private final double[] radius;

  private double[] lastStep;
  private double tieBreak;

  /** That at which the next program starts. */
  private double barrier;

  /** See {@link Sweep.Draw}. Infinite until a step has moved some unit. */
  private double reach;

  /** {@link #ROUGH}, or less where that would distort the step. */
  private double roughness;

  private double sampleRows;
  private double lowestBound = Double.POSITIVE_INFINITY;
  private int idle;
  private int failedSearches;
  private long rounds;

  /**
   * {@code doubt} is about how far the first prices leave a reduced value from its optimum, if that
   * is known.
   */
  Sifting(Allocation problem, double[] first, OptionalDouble doubt) {
    this.problem = problem;
    this.first = first;
    limits = problem.limits;
    settings = problem.context.settings();
    Census census = problem.choices.census();
    usualValue = census.usualValue();
    barrier = doubt.orElse(4 * usualValue) / 4;
    reach = doubt.orElse(Double.POSITIVE_INFINITY) / (2 * usualValue);
    tieBreak = tieBreakFor(usualValue);
    double meanRows = limits.stream().mapToDouble(Limit::rows).average().orElse(1);
    rarity = Doubles.filled(census.rows.length, 1);
    limits.forEach(limit -> rarity[limit.sum()] = Math.min(1, limit.rows() / meanRows));
    radius = Doubles.of(limits.size(), j -> 16 * barrier / limits.get(j).scale());
    lastStep = new double[limits.size()];
    roughness = Math.min(ROUGH, MAX_DISTORTION / crowding(limits));
    sampleRows =
        Math.max(
            LEAST_ROWS
                + (doubt.isPresent() ? ROWS_PER_LIMIT_WHEN_NEAR : ROWS_PER_LIMIT) * limits.size(),
            Math.min(MAX_ROWS_BY_SHARE, SHARE_OF_ROWS * problem.choices.rows()));
  }

  /**
   * How many rows compete for the room of one, as a root mean square over the rows. A barrier gives
   * each of them a trace, and so raises a price by about this many times itself.
   */
  private static double crowding(List<Limit> limits) {
    double squares = 0;
    double rows = 0;
    for (Limit limit : limits) {
      if (limit.per() < 0 && limit.upper() > 0) {
        squares += limit.rows() * Math.pow(limit.rows() * limit.scale() / limit.upper(), 2);
      }
      rows += limit.rows();
    }
    return Math.sqrt(squares / Math.max(1, rows));
  }

  private double tieBreakFor(double valueOfAChoice) {
    return Math.max(
        FOR_TIES * Math.min(settings.tolerance(), 1e-3) * valueOfAChoice, 1e-11 * usualValue);
  }

  @Override
  public Round start() {
    return read(first);
  }

  private Round read(double[] prices) {
    PricedShares responses =
        new PricedShares(problem.applied(prices, tieBreak), problem.choices.each());
    // A sample of a third of the rows takes more work, in several steps, than all of them do in
    // one.
    double rows =
        Math.min(
            Double.isInfinite(reach) && 3 * sampleRows > problem.choices.rows()
                ? 2 * problem.choices.rows()
                : sampleRows,
            Math.min(MAX_ROWS, Runtime.getRuntime().maxMemory() / BYTES_OF_A_ROW));
    Sweep.Result swept =
        problem.pass(
            "price the rows",
            new Sweep(
                responses.prices(),
                responses.each(),
                rarity,
                usualValue,
                new Sweep.Draw(
                    rows / problem.choices.rows(), reach, 1000 * settings.seed() + ++rounds)));
    double bound = problem.offer(new Evaluation(limits, responses, swept.totals()), prices);
    double wanted = tieBreakFor(Math.abs(bound) / Math.max(1, swept.totals().chosen));
    // Another tie break is another problem, so it is changed only if it is far off.
    tieBreak = wanted < tieBreak / 2 || wanted > 8 * tieBreak ? wanted : tieBreak;
    return new Round(prices, responses, swept, bound);
  }

  @Override
  public Optional<Round> step(Round now) {
    Core core = new Core(limits, now.responses(), now.swept());
    CoreProgram model =
        new CoreProgram(
            core,
            new CoreProgram.Scaling(
                core.weight,
                Double.isInfinite(reach) && !core.isUnweighted()
                    ? core.coverage()
                    : Doubles.filled(limits.size(), 1)),
            new CoreProgram.Box(now.prices(), radius),
            barrier);
    model.solve(
        () -> Math.max(FINE * tieBreak, roughness * model.stepSize()),
        ROUGHLY_FEASIBLE,
        () -> mayIterate(core));
    double[] prices = model.prices();
    double[] amounts = model.amounts();
    int[] moved =
        IntStream.range(0, core.units()).filter(unit -> core.moves(unit, amounts)).toArray();

    boolean isFlat = Math.abs(lowestBound - now.bound()) < settings.allowed(now.bound());
    boolean isHeldBack = adjustRadii(now.prices(), prices, model.stepSize());
    followProgress(now.bound(), model.stepSize());
    reach = reachOf(core, moved);
    if (isHeldBack && isSuspect(now.prices(), prices)) {
      LimitConflict.find(problem, prices).ifPresent(certificate()::prove);
    }

    boolean hasAllInDoubt = Arrays.stream(moved).allMatch(unit -> core.weight[unit] == 1);
    boolean isLast = idle >= PATIENCE || rounds >= MAX_STEPS;
    if (!isFinished()
        && (hasAllInDoubt || isFlat || isLast)
        && finish(core, core.isUnweighted() ? model : unweighted(core, model, isHeldBack), isLast)
        && !isFinished()) {
      return Optional.empty();
    }
    return Optional.of(isFinished() ? now : read(prices));
  }

  /**
   * A step that neither lowers the bound nor is much shorter than the last calls for a larger
   * sample.
   */
  private void followProgress(double bound, double stepSize) {
    double gain = lowestBound - bound;
    lowestBound = Math.min(lowestBound, bound);
    idle = gain > FOR_TIES * settings.allowed(bound) || stepSize < barrier / 10 ? 0 : idle + 1;
    sampleRows *= gain < 0 || idle > 0 ? 2 : 1;
    // Steps that grow while the bound gets worse are driven by the barrier.
    roughness /= gain < 0 && stepSize > 4 * barrier ? 10 : 1;
    barrier = Math.max(stepSize / 4, 10 * FINE * tieBreak);
  }

  /** Charges an iteration on a core, if one more pass can follow it. */
  private boolean mayIterate(Core core) {
    boolean may = !context().budget().isSpent() && context().budget().affords(2);
    if (may) {
      problem.charge(core.rows);
    }
    return may;
  }

  /**
   * A price that went as far as it may gets more room, unless it turned back. Returns whether there
   * was one.
   */
  private boolean adjustRadii(double[] from, double[] to, double stepSize) {
    double[] step = Doubles.minus(to, from);
    boolean isHeldBack = false;
    for (int j = 0; j < step.length; j++) {
      boolean atEdge = Math.abs(step[j]) > 0.9 * radius[j];
      isHeldBack |= atEdge;
      double usual = 8 * Math.max(stepSize, tieBreak) / limits.get(j).scale();
      radius[j] =
          atEdge
              ? radius[j] * (step[j] * lastStep[j] < 0 ? 0.5 : 8)
              : Math.max(Math.max(usual, 2 * Math.abs(step[j])), radius[j] / 4);
    }
    lastStep = step;
    return isHeldBack;
  }

  private boolean isSuspect(double[] from, double[] to) {
    return IntStream.range(0, to.length)
        .anyMatch(
            j ->
                Math.abs(to[j])
                    > Math.max(
                        2 * Math.abs(from[j]), SUSPECT * usualValue / limits.get(j).scale()));
  }

  /** The distance within which nine in ten of the units lay that the step moved. */
  private double reachOf(Core core, int[] moved) {
    double left = 0.9 * Arrays.stream(moved).mapToDouble(unit -> core.weight[unit]).sum();
    for (int unit :
        Arrays.stream(moved)
            .boxed()
            .sorted(Comparator.comparingDouble(unit -> core.distance[unit]))
            .toList()) {
      left -= core.weight[unit];
      if (left <= 0) {
        return core.distance[unit];
      }
    }
    return reach;
  }

  /** The program in which each unit of the core stands for itself alone. */
  private CoreProgram unweighted(Core core, CoreProgram model, boolean isHeldBack) {
    return new CoreProgram(
        core,
        new CoreProgram.Scaling(Doubles.filled(core.units(), 1), Doubles.filled(limits.size(), 1)),
        new CoreProgram.Box(model.prices(), radius),
        isHeldBack ? barrier : 10 * model.barrier());
  }

  /**
   * Solves the core for the shares of its own units, and returns whether no further step is worth
   * while.
   */
  private boolean finish(Core core, CoreProgram exact, boolean isLast) {
    double[] fractions = fractions(core, exact);
    double[] prices = CoreAnswer.prices(core, exact);
    double value = core.valueWith(fractions);
    boolean isMet = CoreAnswer.nearlyMeets(core, fractions);
    if (!(isMet || isLast) || context().budget().isSpent()) {
      return false;
    }
    double allowed = settings.allowed(value);
    double behind = -certificate().lowerBound() - value;
    // A later sample will do better than these fractions, so a long search would be wasted.
    boolean isEarly = !isLast && !core.isUnweighted() && behind > FAR_BEHIND * Math.abs(value);
    double[] amounts =
        problem.isWhole
            ? new WholeSearch(core, prices, fractions, usualValue)
                .run(
                    isEarly ? -Double.MAX_VALUE : value - allowed / 2,
                    allowed / 4 / Math.max(1, limits.size()),
                    context().budget()::isSpent)
            : fractions;
    problem.offer(problem.evaluate(core.sharesWith(amounts), problem.applied(prices, 0)), prices);
    boolean isTight = -certificate().lowerBound() - value <= allowed;
    return isLast
        || (isTight
            && problem.isWhole
            && (certificate().best().orElseThrow().feasible() || ++failedSearches == MAX_SEARCHES));
  }

  /**
   * An interior point gives every row a trace, which the fractions drop. Where few rows are chosen
   * those traces add up to much of the total, so the program is then solved more finely.
   */
  private double[] fractions(Core core, CoreProgram exact) {
    for (int tries = 0; ; tries++) {
      double goal = FINE * tieBreak * Math.pow(FINER, tries);
      exact.solve(() -> goal, FINELY_FEASIBLE, () -> mayIterate(core));
      double[] fractions = CoreAnswer.fractions(core, exact);
      double value = core.valueWith(fractions);
      double dropped = Math.abs(value - core.valueWith(exact.amounts()));
      if (dropped <= FOR_TIES * settings.allowed(value) || tries == MAX_REFINEMENTS) {
        return fractions;
      }
    }
  }

  @Override
  public SolveContext context() {
    return problem.context;
  }

  @Override
  public Certificate certificate() {
    return problem.certificate;
  }

  @Override
  public Snapshot snapshot(Round now, String folder) {
    return new Snapshot(now.prices(), new double[0]);
  }

  @Override
  public double rho(Round now) {
    return barrier;
  }
}
