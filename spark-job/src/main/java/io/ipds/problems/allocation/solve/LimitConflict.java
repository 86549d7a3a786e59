package io.ipds.problems.allocation.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.solver.Conflict;
import java.util.List;
import java.util.Optional;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;

/** Proves from prices that keep rising that no shares meet the limits, and names few of them. */
final class LimitConflict {

  private LimitConflict() {}

  static Optional<Conflict> find(Allocation problem, double[] prices) {
    List<Limit> limits = problem.limits;
    double[] sizes = Doubles.of(prices.length, j -> Math.abs(prices[j]) * limits.get(j).scale());
    double highest = Doubles.maxAbs(sizes);
    if (problem.context.budget().isSpent() || !problem.conflicts(prices)) {
      return Optional.empty();
    }
    double[] ray = prices;
    int top =
        IntStream.range(0, sizes.length).filter(j -> sizes[j] == highest).findFirst().orElseThrow();
    // Low prices may only reflect the objective, so the limits with the highest are tried alone.
    List<IntPredicate> subsets =
        List.of(
            j -> j == top,
            j -> sizes[j] > 0.3 * highest,
            j -> sizes[j] > 0.01 * highest,
            j -> sizes[j] > 1e-5 * highest);
    for (IntPredicate kept : subsets) {
      double[] fewer = Doubles.of(prices.length, j -> kept.test(j) ? prices[j] : 0);
      if (!problem.context.budget().isSpent() && problem.conflicts(fewer)) {
        ray = fewer;
        break;
      }
    }
    double[] proof = ray;
    return Optional.of(
        new Conflict(
            IntStream.range(0, proof.length)
                .filter(j -> proof[j] != 0)
                .mapToObj(j -> limits.get(j).describe(proof[j] > 0))
                .toList()));
  }
}
