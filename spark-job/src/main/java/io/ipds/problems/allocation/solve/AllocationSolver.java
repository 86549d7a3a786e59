package io.ipds.problems.allocation.solve;

import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.limits.Evaluation;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.problems.allocation.limits.PricedShares;
import io.ipds.problems.allocation.limits.Prices;
import io.ipds.problems.allocation.table.ChoiceTable;
import io.ipds.problems.allocation.table.Units;
import io.ipds.solver.Certificate;
import io.ipds.solver.Route;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.StageLoop;
import io.ipds.solver.Status;
import io.ipds.solver.outer.Ipds;
import io.ipds.solver.outer.PaperSchedule;
import java.util.List;
import java.util.Map;
import java.util.OptionalDouble;
import java.util.stream.Collectors;

/** Solves an allocation: chooses the route, and judges where it ends. */
public final class AllocationSolver {
  /**
   * Under the paper's schedule or RPD, the outer loop runs up to so many proximal stages of so many
   * iterations.
   */
  private static final int STAGES = 5;

  private static final int ITERATIONS_OF_A_STAGE = 40;

  /**
   * With more limits and more rows than these, smoothed steps on all rows are quicker than samples'
   * programs.
   */
  private static final int MANY_LIMITS = 400;

  private static final int MANY_ROWS = 200_000;

  /** Whole shares that may be this far from the best draw a warning. */
  private static final double WIDE_GAP = 0.01;

  /**
   * How a solve ended.
   *
   * @param written the best shares
   * @param prices those that prove the bound, by limit
   * @param rule those to apply to new units
   */
  public record Solved(SolveResult result, Evaluation written, double[] prices, Prices rule) {}

  private AllocationSolver() {}

  /** Starts from the latest checkpoint, or else from the prices that have the limits' keys. */
  public static Solved solve(
      ChoiceTable choices,
      List<Limit> limits,
      boolean isWhole,
      SolveContext context,
      Map<String, Double> warm) {
    try (Shards<Units> units = choices.units().forSolve(context.budget())) {
      Allocation problem = new Allocation(choices, units, limits, isWhole, context);
      StageLoop loop = new StageLoop(context, problem.certificate);
      double[] prices =
          context
              .checkpoints()
              .latest()
              .map(Snapshot::x)
              .filter(saved -> saved.length == limits.size())
              .orElseGet(() -> pricesOf(limits, warm));
      boolean followsPaper = Route.needsOuterLoop(context.settings());
      boolean isWide = limits.size() > MANY_LIMITS && choices.rows() > MANY_ROWS;
      if (followsPaper) {
        prices = outerLoop(problem, loop, prices);
      }
      OptionalDouble doubt = OptionalDouble.empty();
      if (isWide && !problem.isFinished()) {
        SmoothedDescent.Point near = loop.run(new SmoothedDescent(problem, prices));
        prices = near.prices();
        doubt = OptionalDouble.of(near.rho());
      }
      if (!problem.isFinished()) {
        loop.run(new Sifting(problem, prices, doubt));
      }
      if (!problem.isFinished()) {
        conclude(problem);
        loop.record(0);
      }
      SolveResult result =
          loop.result(
              followsPaper
                  ? Route.OUTER_LOOP_THEN_SIFTING
                  : isWide ? Route.SMOOTHING_THEN_SIFTING : Route.SIFTING,
              "the values overflow: rescale them");
      if (result.status() == Status.FEASIBLE
          && result.gap() > WIDE_GAP * Math.abs(result.lowerBound())) {
        context
            .listener()
            .warn(
                "the bound is over 1% from this answer. It holds for fractional shares too, and where single rows are large beside a limit, whole shares cannot come near it; but better ones may exist");
      }
      double tieBreak = ((PricedShares) problem.best().shares()).prices().tieBreak();
      return new Solved(
          result,
          problem.best(),
          result.multipliers(),
          problem.applied(result.multipliers(), tieBreak));
    }
  }

  /** A limit that is not named, or whose price has the wrong sign, gets 0. */
  public static double[] pricesOf(List<Limit> limits, Map<String, Double> named) {
    return limits.stream()
        .mapToDouble(
            limit ->
                Doubles.clip(
                    named.getOrDefault(limit.key(), 0.0), limit.leastPrice(), limit.highestPrice()))
        .toArray();
  }

  /** Returns the prices that proved the best bound. */
  static double[] outerLoop(Allocation problem, StageLoop loop, double[] first) {
    double[] prices = first;
    for (int stage = 0; stage < STAGES && !problem.isFinished(); stage++) {
      // A checkpoint holds only prices, so each stage counts its iterations from 0.
      SolveContext own = SolveContext.nested(problem.context.settings(), problem.context.budget());
      PriceSaddle saddle = new PriceSaddle(problem, prices);
      prices =
          loop.run(
                  new Ipds<>(saddle, new PaperSchedule<>(saddle, own, problem.certificate)),
                  now -> now.k() >= ITERATIONS_OF_A_STAGE)
              .pair()
              .x();
      problem.certificate.resume();
    }
    return problem.certificate.multipliers();
  }

  /** The method has run its course without a proof. */
  private static void conclude(Allocation problem) {
    Certificate certificate = problem.certificate;
    if (certificate.best().orElseThrow().feasible()) {
      certificate.settleForFeasible();
      return;
    }
    certificate.giveUp();
    List<String> missed =
        problem.limits.stream()
            .flatMap(
                limit ->
                    limit.sides().stream()
                        .filter(
                            atMost ->
                                !problem
                                    .best()
                                    .meets(
                                        limit, atMost, problem.isWhole, problem.context.settings()))
                        .map(limit::describe))
            .toList();
    certificate.noteObstacle(
        "No "
            + (problem.isWhole ? "whole " : "")
            + "shares were found that meet "
            + missed.stream().limit(5).collect(Collectors.joining("; "))
            + (missed.size() > 5 ? " and " + (missed.size() - 5) + " more" : "")
            + ", together with the other limits. Widen the bounds"
            + (problem.isWhole ? ", or set shares = fractional." : "."));
  }
}
