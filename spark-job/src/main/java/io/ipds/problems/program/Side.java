package io.ipds.problems.program;

import io.ipds.linalg.Triplets;
import io.ipds.solver.Settings;
import java.util.stream.Stream;

/**
 * One side of a row, as the function G(x) = sign * (row(x) - bound) <= 0. An equality is one side
 * whose multiplier may have either sign.
 */
record Side(ProgramRow row, int sign, double bound, boolean equality) {
  static Stream<Side> of(ProgramRow row) {
    if (row.lower() == row.upper()) {
      return Stream.of(new Side(row, 1, row.upper(), true));
    }
    return Stream.of(new Side(row, -1, row.lower(), false), new Side(row, 1, row.upper(), false))
        .filter(side -> Double.isFinite(side.bound));
  }

  /** The same in every working set. */
  long key() {
    return 2 * row.id() + (sign > 0 ? 1 : 0);
  }

  double at(double[] x) {
    return sign * (row.at(x) - bound);
  }

  /** The sum of the sizes of G's terms, to which its rounding error is proportional. */
  double magnitude(double[] x) {
    double sum = Math.abs(bound);
    for (int k = 0; k < row.index().length; k++) {
      sum += Math.abs(row.value()[k] * x[row.index()[k]]);
    }
    Triplets p = row.curvature();
    for (int k = 0; k < p.count(); k++) {
      sum += Math.abs(p.value(k) * x[p.row(k)] * x[p.column(k)]);
    }
    return sum;
  }

  double violation(double value) {
    return equality ? Math.abs(value) : value;
  }

  double allowed(Settings settings) {
    return settings.allowed(Math.max(Math.abs(bound), row.largest()));
  }

  /** Passes on the entries of G's gradient at x. An index may come more than once. */
  void gradient(double[] x, Entry each) {
    for (int k = 0; k < row.index().length; k++) {
      each.accept(row.index()[k], sign * row.value()[k]);
    }
    Triplets p = row.curvature();
    for (int k = 0; k < p.count(); k++) {
      each.accept(p.row(k), sign * p.value(k) * x[p.column(k)]);
      if (p.row(k) != p.column(k)) {
        each.accept(p.column(k), sign * p.value(k) * x[p.row(k)]);
      }
    }
  }

  /** Receives one entry of a gradient. */
  interface Entry {
    void accept(int index, double value);
  }
}
