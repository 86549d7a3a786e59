package io.ipds.problems.learning.risk;

import java.util.function.Supplier;

/**
 * The driver's handle on a vector with an entry for each row. Making one costs no round: it stays a
 * formula until the next pass stores it.
 */
public final class RowVector {
  private final double most;
  private Supplier<Formula> formula;

  RowVector(double most, Supplier<Formula> formula) {
    this.most = most;
    this.formula = formula;
  }

  public static RowVector ones() {
    return new RowVector(1, Formula.Ones::new);
  }

  /** tau a + (1 - tau) b. */
  public static RowVector mix(double tau, RowVector a, RowVector b) {
    return a.equals(b)
        ? a
        : new RowVector(
            tau * a.most + (1 - tau) * b.most,
            () -> new Formula.Mix(tau, a.formula(), b.formula()));
  }

  Formula formula() {
    return formula.get();
  }

  /** A bound on the entries of the objective's rows. */
  double most() {
    return most;
  }

  void storedAs(int id) {
    formula = () -> new Formula.Stored(id);
  }
}
