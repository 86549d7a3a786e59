package io.ipds.problems.program.model;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import io.ipds.solver.Candidate;
import io.ipds.solver.Violations;
import java.util.List;
import java.util.stream.IntStream;

/**
 * A program's variables, with their bounds and the objective constant + linear.x + x'Qx / 2, which
 * is minimised.
 */
public record Variables(
    List<String> names,
    double[] linear,
    Triplets quadratic,
    double constant,
    double[] lower,
    double[] upper) {
  /** The most variables of a program. */
  public static final int MAX_COUNT = 2_000_000;

  public int count() {
    return names.size();
  }

  /** The same with mu |x|^2 / 2 added. */
  public Variables regularized(double mu) {
    Triplets sum = new Triplets();
    sum.add(1, quadratic);
    for (int j = 0; j < count() && mu > 0; j++) {
      sum.add(j, j, mu);
    }
    return new Variables(names, linear, sum, constant, lower, upper);
  }

  /** The same with the negative of the objective. */
  public Variables negated() {
    Triplets negative = new Triplets();
    negative.add(-1, quadratic);
    return new Variables(names, Doubles.times(-1, linear), negative, -constant, lower, upper);
  }

  /** The bounds of each variable that has any, as a row. */
  public List<ProgramRow> boundRows() {
    return IntStream.range(0, count())
        .filter(j -> Double.isFinite(lower[j]) || Double.isFinite(upper[j]))
        .mapToObj(j -> ProgramRow.boundsOf(j, lower[j], upper[j]))
        .toList();
  }

  public boolean hasFixed() {
    return IntStream.range(0, count()).anyMatch(j -> lower[j] == upper[j]);
  }

  public Rounded objective(double[] x) {
    PreciseSum sum = new PreciseSum().add(constant);
    quadratic.addHalfForm(sum, x);
    for (int j = 0; j < x.length; j++) {
      sum.addProduct(linear[j], x[j]);
    }
    return sum.result();
  }

  public Candidate candidate(double[] x, Violations violations) {
    return new Candidate(x, objective(x), violations, new double[0]);
  }

  public double[] clip(double[] x) {
    return Doubles.of(x.length, j -> Doubles.clip(x[j], lower[j], upper[j]));
  }
}
