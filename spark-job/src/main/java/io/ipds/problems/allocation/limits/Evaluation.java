package io.ipds.problems.allocation.limits;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.engine.Task;
import io.ipds.linalg.Rounded;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.Shares;
import io.ipds.problems.allocation.table.Units;
import io.ipds.solver.Candidate;
import io.ipds.solver.Settings;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;

/** Some shares, as all of the rows find them. */
public record Evaluation(List<Limit> limits, Shares shares, Totals totals) {
  /** One read of the rows: the totals under some shares, with the gain under some prices. */
  private record Read(Shared<Shares> shares, Prices prices, AllocationSpec.Each each)
      implements Task<Units, Totals> {
    @Override
    public Totals run(Iterator<Units> blocks) {
      Totals totals = new Totals(prices.byTally().length - 1);
      Shares.Reader reader = shares.get().reader();
      Response response = new Response(prices, each);
      blocks.forEachRemaining(
          block -> {
            for (int unit = 0; unit < block.count(); unit++) {
              totals.add(block, unit, reader.of(block, unit), each);
              response.of(block, unit);
              totals.addGain(response);
            }
          });
      return totals;
    }

    @Override
    public Totals merge(Totals earlier, Totals later) {
      return earlier.merge(later);
    }

    @Override
    public long carried() {
      return 2L * prices.byTally().length;
    }

    @Override
    public long returned() {
      return 4 * carried();
    }
  }

  /** One pass. Its totals also give the bound of these prices. */
  public static Evaluation of(
      Shards<Units> units,
      AllocationSpec.Each each,
      List<Limit> limits,
      Shares shares,
      Prices prices) {
    return new Evaluation(
        limits,
        shares,
        units.reduce("evaluate the shares", new Read(units.share(shares), prices, each)));
  }

  /** What a limit's left side is divided by to give the quantity that the job bounds. */
  private double divisor(Limit limit) {
    return limit.per() < 0 ? 1 : totals.use[limit.per()].value();
  }

  /** By how much the left side misses a bound; 0 if it does not. */
  private double miss(Limit limit, boolean atMost) {
    double miss = atMost ? totals.above(limit, limit.upper()) : -totals.above(limit, limit.lower());
    return miss > totals.readingError(limit) ? miss : 0;
  }

  /** Whole shares have no tolerance. */
  public boolean meets(Limit limit, boolean atMost, boolean isWhole, Settings settings) {
    return miss(limit, atMost)
        <= (isWhole ? 0 : settings.allowed(limit.stated(atMost)) * divisor(limit));
  }

  /** For the solver, which minimises. */
  public Candidate candidate(boolean isWhole, Settings settings) {
    double violation = totals.unitExcess;
    boolean isMet = totals.unitExcess <= (isWhole ? 0 : settings.allowed(1));
    double missedRows = 0;
    for (Limit limit : limits) {
      for (boolean atMost : limit.sides()) {
        double miss = miss(limit, atMost);
        violation = Math.max(violation, divisor(limit) > 0 ? miss / divisor(limit) : miss);
        missedRows += miss / limit.scale();
        isMet &= meets(limit, atMost, isWhole, settings);
      }
    }
    Rounded value = totals.value.result();
    return new Candidate(
        new double[0],
        0 - value.value(),
        value.error(),
        violation,
        isMet ? 0 : 2 + missedRows,
        new double[0]);
  }

  /** One bound of a limit in the job's terms, with what one more unit of room is worth. */
  public ConstraintValue value(Limit limit, boolean atMost, double price) {
    return new ConstraintValue(
        limit.name(),
        totals.use[limit.sum()].value() / divisor(limit),
        limit.stated(atMost),
        atMost,
        Math.max(0, atMost ? price : -price) * divisor(limit));
  }

  /** Each bound of each limit. */
  public List<ConstraintValue> values(double[] prices) {
    return IntStream.range(0, limits.size())
        .boxed()
        .flatMap(
            j ->
                limits.get(j).sides().stream()
                    .map(atMost -> value(limits.get(j), atMost, prices[j])))
        .toList();
  }
}
