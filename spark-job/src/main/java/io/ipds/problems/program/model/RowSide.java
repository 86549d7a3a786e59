package io.ipds.problems.program.model;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import io.ipds.solver.Settings;
import io.ipds.solver.Violations;
import io.ipds.solver.conflict.Cut;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * One side of a row, as the function G(x) = sign * (row(x) - bound) <= 0. An equality is one side
 * whose multiplier may have either sign.
 */
public record RowSide(ProgramRow row, int sign, double bound, boolean equality) {
  /** A value of G below this share of its {@link #magnitude} may be rounding alone. */
  public static final double ROUNDING = 1e-13;

  public static Stream<RowSide> of(ProgramRow row) {
    if (row.lower() == row.upper()) {
      return Stream.of(new RowSide(row, 1, row.upper(), true));
    }
    return Stream.of(
            new RowSide(row, -1, row.lower(), false), new RowSide(row, 1, row.upper(), false))
        .filter(side -> Double.isFinite(side.bound));
  }

  /** Identifies the side, in whichever working set it is. */
  long key() {
    return key(row.id(), sign > 0);
  }

  public static long key(long id, boolean isUpper) {
    return 2 * id + (isUpper ? 1 : 0);
  }

  /** G at x. */
  public Rounded at(double[] x) {
    Rounded over = row.at(x, bound);
    return new Rounded(sign * over.value(), over.error());
  }

  /** Each side's G at x. */
  public static List<Rounded> values(List<RowSide> sides, double[] x) {
    return sides.stream().map(side -> side.at(x)).toList();
  }

  /** The sum of the sizes of G's terms, to which its rounding error is proportional. */
  public double magnitude(double[] x) {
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

  /** Those of a point at which each side's G has these values. */
  public static Violations violations(
      List<RowSide> sides, List<Rounded> values, Settings settings) {
    Violations violations = new Violations();
    for (int k = 0; k < sides.size(); k++) {
      Rounded g = values.get(k);
      RowSide side = sides.get(k);
      violations.add(
          side.equality ? new Rounded(Math.abs(g.value()), g.error()) : g, side.allowed(settings));
    }
    return violations;
  }

  /** Adds a multiplier times G's gradient at x to some sums. */
  public void addGradient(PreciseSum[] sums, double multiplier, double[] x) {
    for (int k = 0; k < row.index().length; k++) {
      sums[row.index()[k]].addProduct(sign * multiplier, row.value()[k]);
    }
    row.curvature().addTimes(sums, sign * multiplier, x);
  }

  /** G's tangent at x; with {@code negated}, that of an equality's other half. */
  public Cut cut(double[] x, boolean negated, Settings settings) {
    Gradient own = gradient(x);
    Rounded value = at(x);
    double turn = negated ? -1 : 1;
    Triplets curvature = new Triplets();
    curvature.add(sign, row.curvature());
    return new Cut(
        own.index(),
        Doubles.times(turn, own.value()),
        new Rounded(turn * value.value(), value.error()),
        allowed(settings),
        curvature);
  }

  /** The size that the tolerance of this side is relative to. */
  double scale() {
    return scale(bound, row.largest());
  }

  public static double scale(double bound, double largestCoefficient) {
    return Math.max(Math.abs(bound), largestCoefficient);
  }

  public double allowed(Settings settings) {
    return settings.allowed(scale());
  }

  /** G's gradient at x. */
  public Gradient gradient(double[] x) {
    Gradient own = row.gradient(x);
    return sign > 0 ? own : new Gradient(own.index(), Doubles.times(-1, own.value()));
  }

  /** A sparse vector, not to be changed. An index may come more than once. */
  public record Gradient(int[] index, double[] value) {
    public static Gradient of(Map<Integer, Double> entries) {
      return new Gradient(
          entries.keySet().stream().mapToInt(Integer::intValue).toArray(),
          entries.values().stream().mapToDouble(Double::doubleValue).toArray());
    }

    public double dot(double[] x) {
      return Kernels.sparseDot(index, value, x);
    }

    /** Adds the absolute values of what {@link #addTo} adds. */
    public void addSizesTo(double[] sum, double factor) {
      for (int k = 0; k < index.length; k++) {
        sum[index[k]] += Math.abs(factor * value[k]);
      }
    }

    public void addTo(double[] sum, double factor) {
      for (int k = 0; k < index.length; k++) {
        sum[index[k]] += factor * value[k];
      }
    }
  }
}
