package io.ipds.problems.clustering;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Eigen;
import io.ipds.linalg.Gram;
import io.ipds.linalg.Rounded;
import io.ipds.prox.L1Box;
import io.ipds.solver.inner.Hessian;
import io.ipds.solver.inner.QuasiNewton;
import io.ipds.solver.inner.StopCondition;
import io.ipds.solver.inner.Stripes;
import io.ipds.solver.inner.Subproblem;
import io.ipds.solver.inner.Tangent;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/**
 * Step 3: minimises |M|^2 / 2 - C.M over the label matrices, by a semismooth Newton method on the
 * dual. With y for the diagonal and z for the row sums, and P the projection on the semidefinite
 * cone, every (y, z) proves the bound sum(y) - balance |z|_1 - |P(C + diag(y) + (ze' + ez')/2)|^2 /
 * 2, and repairing that P gives a member. So an inexact solve spoils neither side of the
 * certificate.
 */
final class Projection {
  private static final int MAX_STEPS = 200;

  /** A member, its value, and a proved lower bound on the least value. */
  record Projected(double[] matrix, double value, Rounded bound, double[] dual) {}

  private final LabelMatrices set;
  private final int size;
  private final L1Box penalty;

  Projection(LabelMatrices set) {
    this.set = set;
    size = set.size();
    // A row sums to at most the size, so a larger balance never binds.
    int count = set.isCentred() || set.balance() >= size ? size : 2 * size;
    penalty =
        new L1Box(
            Doubles.of(count, j -> j < size ? 0 : set.balance()),
            Doubles.filled(count, Double.NEGATIVE_INFINITY),
            Doubles.filled(count, Double.POSITIVE_INFINITY));
  }

  /** {@code warm} is an earlier solve's dual, or empty. */
  Projected solve(double[] target, double[] warm, double accuracy, BooleanSupplier finished) {
    double[] start =
        warm.length > 0
            ? warm
            : Doubles.of(penalty.l1().length, j -> j < size ? 1 - target[j * (size + 1)] : 0);
    Search search = new Search(target);
    Subproblem<Tangent> problem =
        new Subproblem<>(search::at, Stripes.whole(search::at), penalty.term(), 0, start);
    new QuasiNewton(penalty)
        .minimize(
            problem,
            search.at(start),
            new StopCondition(
                0,
                Double.NEGATIVE_INFINITY,
                () ->
                    search.value - search.bound.value() <= accuracy
                        || search.steps >= MAX_STEPS
                        || finished.getAsBoolean()));
    return new Projected(search.matrix, search.value, search.bound, search.dual);
  }

  /** Evaluates the dual, and keeps the best member and the best bound. */
  private final class Search {
    private final double[] target;
    private double[] matrix = set.neutral();
    private double value = Double.POSITIVE_INFINITY;
    private double[] dual = new double[0];
    private Rounded bound = new Rounded(Double.NEGATIVE_INFINITY, 0);
    private int steps;

    Search(double[] target) {
      this.target = target;
    }

    /**
     * LAPACK decomposes a matrix within a few units in the last place, for each row, of the one
     * given, and P moves no farther than that.
     */
    private double boundError(double[] u, double[] shifted, double[] cone) {
      double moved =
          Rounded.afterOperations(8.0 * size) * (Doubles.norm(shifted) + Doubles.norm(cone))
              + Rounded.afterOperations(4)
                  * (Doubles.norm(target) + Math.sqrt(size) * Doubles.norm(u));
      double terms = Doubles.dot(cone, cone) + Math.sqrt(size) * Doubles.norm(u) + penalty.value(u);
      return moved * (Doubles.norm(cone) + moved / 2)
          + Rounded.afterOperations(2.0 * size) * terms
          + Rounded.afterOperations(cone.length) * Doubles.dot(cone, cone);
    }

    Tangent at(double[] u) {
      steps++;
      boolean balanced = u.length > size;
      double[] shifted =
          Doubles.of(
              target.length,
              at ->
                  target[at]
                      + (at % (size + 1) == 0 ? u[at / size] : 0)
                      + (balanced ? (u[size + at / size] + u[size + at % size]) / 2 : 0));
      Eigen eigen = Eigen.of(set.isCentred() ? set.centred(shifted) : shifted, size);
      double[] cone = positivePart(eigen);
      double smooth = Doubles.dot(cone, cone) / 2 - Arrays.stream(u, 0, size).sum();
      double[] member = set.repaired(cone);
      double offered = Doubles.dot(member, member) / 2 - Doubles.dot(member, target);
      if (offered < value) {
        value = offered;
        matrix = member;
      }
      if (-smooth - penalty.value(u) > bound.value()) {
        bound = new Rounded(-smooth - penalty.value(u), boundError(u, shifted, cone));
        dual = u;
      }
      double[] sums = set.rowSums(cone);
      return new Evaluated(
          u,
          smooth,
          Doubles.of(u.length, j -> j < size ? cone[j * (size + 1)] - 1 : sums[j - size]),
          eigen,
          set.isCentred());
    }
  }

  private double[] positivePart(Eigen eigen) {
    double[][] lower = Gram.triangle(size);
    Gram gram = new Gram(lower, size);
    for (int k = 0; k < size; k++) {
      if (eigen.values()[k] > 0) {
        gram.add(eigen.values()[k], eigen.vectors()[k]);
      }
    }
    gram.flush();
    return Doubles.of(
        size * size, at -> lower[Math.max(at / size, at % size)][Math.min(at / size, at % size)]);
  }

  private record Evaluated(
      double[] point, double value, double[] gradient, Eigen eigen, boolean centred)
      implements Tangent {
    /**
     * The generalised Hessian: a sum of outer products, one for each positive eigenvalue with each
     * other.
     */
    @Override
    public Optional<Hessian> hessian() {
      double[] values = eigen.values();
      int size = values.length;
      double[] sums = Doubles.of(size, k -> Doubles.sum(eigen.vectors()[k]));
      double[][] p = new double[size][];
      Arrays.setAll(
          p, k -> Doubles.of(size, i -> eigen.vectors()[k][i] - (centred ? sums[k] / size : 0)));
      double[][] lower = Gram.triangle(point.length);
      Gram gram = new Gram(lower, point.length);
      double[] u = new double[point.length];
      for (int k = size - 1; k >= 0 && values[k] > 0; k--) {
        for (int l = 0; l <= k; l++) {
          for (int i = 0; i < size; i++) {
            u[i] = p[k][i] * p[l][i];
          }
          for (int i = size; i < u.length; i++) {
            u[i] = (p[k][i - size] * sums[l] + p[l][i - size] * sums[k]) / 2;
          }
          gram.add(l == k ? 1 : values[l] > 0 ? 2 : 2 * values[k] / (values[k] - values[l]), u);
        }
      }
      gram.flush();
      // Far from the answer the cone's face is too small to move in, so the ridge is large there.
      double ridge =
          1e-12
              + Math.min(1, Doubles.maxAbs(Arrays.copyOf(gradient, size)))
                  * 0.1
                  / (1 + Doubles.maxAbs(values));
      double[][] full = new double[u.length][];
      Arrays.setAll(
          full,
          a ->
              Doubles.of(
                  u.length, b -> lower[Math.max(a, b)][Math.min(a, b)] + (a == b ? ridge : 0)));
      return Optional.of(Hessian.dense(full));
    }
  }
}
