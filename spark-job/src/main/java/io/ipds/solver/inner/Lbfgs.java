package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** A limited-memory BFGS inverse whose first matrix is a sampled Hessian. */
public final class Lbfgs {
  /** A secant must show this much positive curvature, so that the inverse stays definite. */
  private static final double MIN_COSINE = 1e-12;

  private record Secant(double[] step, double[] change) {}

  private final Deque<Secant> secants = new ArrayDeque<>();
  private final int memory;
  private Hessian first;

  /** Keeps up to 30 secants, and fewer where they would take over 200 MB. */
  public Lbfgs(int size) {
    memory = Math.max(5, Math.min(30, 12_000_000 / Math.max(1, size)));
    first = Hessian.identity(size);
  }

  Hessian first() {
    return first;
  }

  /**
   * Takes a new first matrix. A complete Hessian supersedes the old secants, but a partly diagonal
   * one still needs them.
   */
  public void restart(Hessian fresh) {
    if (fresh.isComplete()) {
      secants.clear();
    }
    first = fresh;
  }

  public boolean forget() {
    boolean had = !secants.isEmpty();
    secants.clear();
    return had;
  }

  public void learn(double[] step, double[] change) {
    if (Doubles.dot(step, change) > MIN_COSINE * Doubles.norm(step) * Doubles.norm(change)) {
      if (secants.size() == memory) {
        secants.removeLast();
      }
      secants.addFirst(new Secant(step, change));
    }
  }

  /** The two-loop recursion, on the coordinates that are not fixed. */
  public double[] solve(double[] v, boolean[] fixed) {
    double[] q = Doubles.of(v.length, j -> fixed[j] ? 0 : v[j]);
    List<Secant> used = new ArrayList<>();
    double[] curvatures = new double[secants.size()];
    double[] shares = new double[secants.size()];
    for (Secant secant : secants) {
      double curvature = dot(secant.step(), secant.change(), fixed);
      if (curvature > 0) {
        int k = used.size();
        used.add(secant);
        curvatures[k] = curvature;
        shares[k] = dot(secant.step(), q, fixed) / curvature;
        Doubles.add(q, -shares[k], secant.change());
      }
    }
    double[] result = first.solve(q, fixed);
    if (!first.isComplete() && !used.isEmpty()) {
      double[] change = used.get(0).change();
      result =
          Doubles.times(curvatures[0] / Doubles.dot(change, first.solve(change, fixed)), result);
    }
    for (int k = used.size() - 1; k >= 0; k--) {
      Doubles.add(
          result,
          shares[k] - dot(used.get(k).change(), result, fixed) / curvatures[k],
          used.get(k).step());
    }
    for (int j = 0; j < v.length; j++) {
      result[j] = fixed[j] ? 0 : result[j];
    }
    return result;
  }

  private static double dot(double[] a, double[] b, boolean[] fixed) {
    double sum = 0;
    for (int j = 0; j < a.length; j++) {
      if (!fixed[j]) {
        sum += a[j] * b[j];
      }
    }
    return sum;
  }
}
