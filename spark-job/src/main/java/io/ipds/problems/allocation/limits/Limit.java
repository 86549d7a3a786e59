package io.ipds.problems.allocation.limits;

import io.ipds.output.ResultSummary;
import java.util.List;
import java.util.stream.Stream;

/**
 * A linear bound on the shares: lower <= the tally {@code sum} - ratio * the tally {@code per} <=
 * upper. Its price is positive where the upper bound holds the answer back, and negative for the
 * lower. A {@code per} constraint has one for each of its bounds, with that as the ratio and 0 as
 * the bound.
 *
 * @param key the same in every job that has this constraint in this place, whatever the bound
 * @param per -1 if there is none
 * @param rows how many have a part in it
 * @param norm at least that of its coefficients
 */
public record Limit(
    String key,
    String name,
    int sum,
    int per,
    double ratio,
    double lower,
    double upper,
    double rows,
    double norm) {
  /** The usual size of a coefficient. */
  public double scale() {
    return norm > 0 ? norm / Math.sqrt(rows) : 1;
  }

  public double leastPrice() {
    return Double.isFinite(lower) ? Double.NEGATIVE_INFINITY : 0;
  }

  public double highestPrice() {
    return Double.isFinite(upper) ? Double.POSITIVE_INFINITY : 0;
  }

  /** The bound that a price is for; 0 if the price is. */
  public double boundAt(double price) {
    return price > 0 ? upper : price < 0 ? lower : 0;
  }

  /** One of its bounds, as the job states it. */
  public double stated(boolean atMost) {
    return per >= 0 ? ratio : atMost ? upper : lower;
  }

  /** For instance "constraints[0]: cost (region = north) <= 500". */
  public String describe(boolean atMost) {
    return key.substring(0, key.indexOf(' ') + 1)
        + name
        + (atMost ? " <= " : " >= ")
        + ResultSummary.number(stated(atMost), 15);
  }

  /** For each bound that it has, whether that is the upper one. */
  public List<Boolean> sides() {
    return Stream.of(false, true)
        .filter(atMost -> Double.isFinite(atMost ? upper : lower))
        .toList();
  }
}
