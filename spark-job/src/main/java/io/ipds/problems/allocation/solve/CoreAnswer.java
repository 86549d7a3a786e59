package io.ipds.problems.allocation.solve;

import io.ipds.linalg.Doubles;
import java.util.stream.IntStream;

/** Takes off the traces that an interior point leaves in the amounts and the prices. */
final class CoreAnswer {
  /** An amount this near a whole number is taken as that. */
  private static final double TRACE = 1e-6;

  /** A limit is nearly met if it is missed by less than this share of a usual row. */
  private static final double NEARLY = 1e-3;

  private CoreAnswer() {}

  /** Each unit keeps its sum. */
  static double[] fractions(Core core, CoreProgram solved) {
    double[] amounts = solved.amounts();
    for (int unit = 0; unit < core.units(); unit++) {
      double missing = 0;
      int largest = -1;
      for (int v = core.start[unit]; v < core.start[unit + 1]; v++) {
        if (Math.abs(amounts[v] - Math.rint(amounts[v])) < TRACE) {
          amounts[v] = Math.rint(amounts[v]);
        } else if (largest < 0 || room(core, amounts, v) > room(core, amounts, largest)) {
          largest = v;
        }
        missing += core.base[v] - amounts[v];
      }
      if (largest >= 0) {
        amounts[largest] = Doubles.clip(amounts[largest] + missing, 0, core.cap[largest]);
      }
    }
    return amounts;
  }

  private static double room(Core core, double[] amounts, int v) {
    return Math.min(amounts[v], core.cap[v] - amounts[v]);
  }

  /** That of a limit with room to spare is 0. */
  static double[] prices(Core core, CoreProgram solved) {
    double[] prices = solved.prices();
    double[] change = core.change(solved.amounts());
    return Doubles.of(
        prices.length,
        j -> {
          double scale = core.limits.get(j).scale();
          double spare = prices[j] > 0 ? core.highRoom[j] - change[j] : change[j] - core.lowRoom[j];
          return spare > NEARLY * scale
                  && Math.abs(prices[j]) * scale * NEARLY < 100 * solved.barrier()
              ? 0
              : prices[j];
        });
  }

  static boolean nearlyMeets(Core core, double[] amounts) {
    double[] change = core.change(amounts);
    return IntStream.range(0, change.length)
        .allMatch(
            j ->
                Math.max(change[j] - core.highRoom[j], core.lowRoom[j] - change[j])
                    <= NEARLY * core.limits.get(j).scale());
  }
}
