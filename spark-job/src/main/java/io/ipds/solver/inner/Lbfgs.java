package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;

/** A limited-memory BFGS inverse whose first matrix is a sampled Hessian. */
final class Lbfgs {
  private record Secant(double[] step, double[] change) {}

  private final Deque<Secant> secants = new ArrayDeque<>();
  private final int memory;
  private Hessian first;

  /** Keeps up to 30 secants, and fewer where they would take over 200 MB. */
  Lbfgs(int size) {
    memory = Math.max(5, Math.min(30, 12_000_000 / size));
    first = Hessian.identity(size);
  }

  Hessian first() {
    return first;
  }

  /** A complete Hessian knows more than old secants do. A diagonal one does not. */
  void restart(Hessian fresh) {
    if (fresh.isComplete()) {
      secants.clear();
    }
    first = fresh;
  }

  boolean forget() {
    boolean had = !secants.isEmpty();
    secants.clear();
    return had;
  }

  void learn(double[] step, double[] change) {
    if (Doubles.dot(step, change) > 1e-12 * Doubles.norm(step) * Doubles.norm(change)) {
      if (secants.size() == memory) {
        secants.removeLast();
      }
      secants.addFirst(new Secant(step, change));
    }
  }

  /** The two-loop recursion, on the coordinates that are not fixed. */
  double[] solve(double[] v, boolean[] fixed) {
    double[] q = Doubles.of(v.length, j -> fixed[j] ? 0 : v[j]);
    List<Secant> used = new ArrayList<>();
    double[] bends = new double[secants.size()];
    double[] shares = new double[secants.size()];
    for (Secant secant : secants) {
      double bend = dot(secant.step(), secant.change(), fixed);
      if (bend > 0) {
        int k = used.size();
        used.add(secant);
        bends[k] = bend;
        shares[k] = dot(secant.step(), q, fixed) / bend;
        Doubles.add(q, -shares[k], secant.change());
      }
    }
    double[] result = first.solve(q, fixed);
    if (!first.isComplete() && !used.isEmpty()) {
      double[] change = used.get(0).change();
      result = Doubles.times(bends[0] / Doubles.dot(change, first.solve(change, fixed)), result);
    }
    for (int k = used.size() - 1; k >= 0; k--) {
      Doubles.add(
          result,
          shares[k] - dot(used.get(k).change(), result, fixed) / bends[k],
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
