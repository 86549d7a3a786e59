package io.ipds.problems.learning.risk;

import java.util.function.Supplier;

/**
 * The driver's handle on a vector with an entry for each row. Making one costs no round: it stays a
 * formula until the next pass stores it.
 */
public final class RowVector {
  private final double max;
  private Supplier<RowVectorExpression> expression;

  RowVector(double max, Supplier<RowVectorExpression> expression) {
    this.max = max;
    this.expression = expression;
  }

  public static RowVector ones() {
    return new RowVector(1, RowVectorExpression.Ones::new);
  }

  /** tau a + (1 - tau) b. */
  public static RowVector mix(double tau, RowVector a, RowVector b) {
    return a.equals(b)
        ? a
        : new RowVector(
            tau * a.max + (1 - tau) * b.max,
            () -> new RowVectorExpression.Mix(tau, a.expression(), b.expression()));
  }

  RowVectorExpression expression() {
    return expression.get();
  }

  /** A bound on the entries of the objective's rows. */
  double max() {
    return max;
  }

  void storedAs(int id) {
    expression = () -> new RowVectorExpression.Stored(id);
  }
}
