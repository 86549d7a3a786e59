package io.ipds.problems.allocation.solve;

import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.linalg.Rounded;
import io.ipds.problems.allocation.limits.Evaluation;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.problems.allocation.limits.PricedShares;
import io.ipds.problems.allocation.limits.Prices;
import io.ipds.problems.allocation.table.ChoiceTable;
import io.ipds.problems.allocation.table.Shares;
import io.ipds.problems.allocation.table.Units;
import io.ipds.solver.Certificate;
import io.ipds.solver.SolveContext;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** One solve's view of an allocation: its passes, and the certificate that they all enter. */
final class Allocation {
  final ChoiceTable choices;
  final List<Limit> limits;
  final boolean isWhole;
  final SolveContext context;
  final Certificate certificate;
  private final Shards<Units> units;
  private @Nullable Evaluation best;

  /** The units must charge the context's budget. */
  Allocation(
      ChoiceTable choices,
      Shards<Units> units,
      List<Limit> limits,
      boolean isWhole,
      SolveContext context) {
    this.choices = choices;
    this.units = units;
    this.limits = limits;
    this.isWhole = isWhole;
    this.context = context;
    certificate = new Certificate(context.settings());
  }

  /** The start is evaluated whatever the limits say. */
  boolean isFinished() {
    return best != null && context.isFinished(certificate);
  }

  Prices applied(double[] prices, double tieBreak) {
    return Prices.of(limits, prices, choices.tallies().count(), tieBreak);
  }

  void charge(long rows) {
    context.budget().chargeRead(rows, choices.rows(), true, true);
  }

  <R> R pass(String what, Task<Units, R> task) {
    charge(choices.rows());
    return units.reduce(what, task);
  }

  /**
   * Offers shares, and the bound of the prices that their totals have the gain of. Returns that
   * bound.
   */
  double offer(Evaluation evaluation, double[] prices) {
    Rounded bound = evaluation.totals().bound(limits, prices);
    certificate.offerBound(new Rounded(-bound.value(), bound.error()), prices);
    if (certificate.offer(evaluation.candidate(isWhole, context.settings()))) {
      best = evaluation;
    }
    return bound.upper();
  }

  /** One pass. */
  Evaluation evaluate(Shares shares, Prices prices) {
    charge(choices.rows());
    return Evaluation.of(units, choices.each(), limits, shares, prices);
  }

  /** That of the certificate's best point. */
  Evaluation best() {
    return Objects.requireNonNull(best);
  }

  /**
   * Whether the limits, weighted by these prices, ask for more than the units can give. One pass.
   */
  boolean conflicts(double[] ray) {
    Prices alone = applied(ray, 0).withoutValues();
    return evaluate(new PricedShares(alone, choices.each()), alone)
            .totals()
            .bound(limits, ray)
            .upper()
        < 0;
  }
}
