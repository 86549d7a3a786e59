package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SubsetCholesky;
import io.ipds.prox.L1Box;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A positive definite estimate of a Hessian: dense among a few coordinates, its head, and diagonal
 * on the rest. So wide data never forms a matrix of features x features. It may instead be {@link
 * #rotated}.
 */
public final class Hessian {
  private final int[] head;
  private final double[][] block;
  private final double[] diagonal;
  private final SubsetCholesky factor;
  private final @Nullable RotatedBlocks rotated;

  /** Takes ownership of its arguments. {@code block} is the head's full symmetric matrix. */
  public Hessian(int[] head, double[][] block, double[] diagonal) {
    this(head, block, diagonal, null);
  }

  private Hessian(
      int[] head, double[][] block, double[] diagonal, @Nullable RotatedBlocks rotated) {
    this.rotated = rotated;
    this.head = head;
    this.block = block;
    this.diagonal = diagonal;
    factor = new SubsetCholesky(block);
    for (int a = 0; a < head.length; a++) {
      diagonal[head[a]] = block[a][a];
    }
  }

  public static Hessian dense(double[][] matrix) {
    return new Hessian(
        IntStream.range(0, matrix.length).toArray(), matrix, new double[matrix.length]);
  }

  /** See {@link RotatedBlocks}. It serves only where no coordinate is ever fixed. */
  public static Hessian rotated(double[][] basis, List<Hessian> blocks, double[] diagonal) {
    return new Hessian(new int[0], new double[0][], diagonal, new RotatedBlocks(basis, blocks));
  }

  public static Hessian identity(int size) {
    return diagonal(Doubles.filled(size, 1));
  }

  public static Hessian diagonal(double[] entries) {
    return new Hessian(new int[0], new double[0][], entries);
  }

  /** Whether the head is everything. */
  public boolean isComplete() {
    return head.length == diagonal.length;
  }

  public double diagonal(int j) {
    return diagonal[j];
  }

  public double[] times(double[] v) {
    if (rotated != null) {
      return rotated.apply(v, Hessian::times);
    }
    double[] result = Doubles.of(v.length, j -> diagonal[j] * v[j]);
    double[] part = Doubles.of(head.length, a -> v[head[a]]);
    for (int a = 0; a < head.length; a++) {
      result[head[a]] = Doubles.dot(block[a], part);
    }
    return result;
  }

  /** Solves on the coordinates that are not fixed; the others are 0 in the result. */
  public double[] solve(double[] v, boolean[] fixed) {
    if (rotated != null) {
      return rotated.apply(v, (own, part) -> own.solve(part, new boolean[part.length]));
    }
    double[] result = new double[v.length];
    for (int j = 0; j < v.length; j++) {
      result[j] = fixed[j] ? 0 : v[j] / diagonal[j];
    }
    factor.select(a -> !fixed[head[a]]);
    double[] part = factor.solve(Doubles.of(head.length, a -> v[head[a]]));
    for (int a = 0; a < head.length; a++) {
      result[head[a]] = part[a];
    }
    return result;
  }

  /**
   * For a complete matrix, a vector w(v) with w(u).w(v) = u.solve(v, fixed), until other
   * coordinates are fixed.
   */
  public double[] whiten(double[] v, boolean[] fixed) {
    factor.select(a -> !fixed[a]);
    return factor.forward(v);
  }

  /** Minimises g(u) + slope.(u - c) + weight |u - c|_H^2 / 2. */
  public double[] minimize(L1Box g, double[] slope, double weight, double[] c) {
    return new HessianGeometry(this, g).step(slope, weight, c);
  }

  /** One sweep of coordinate descent on a model with this matrix; updates u and its slope. */
  void sweep(L1Box g, double weight, double[] u, double[] slope) {
    for (int j = 0, a = 0; j < u.length; j++) {
      double curvature = weight * diagonal[j];
      double next = g.prox(j, u[j] - slope[j] / curvature, curvature);
      double change = next - u[j];
      u[j] = next;
      if (a < head.length && head[a] == j) {
        for (int b = 0; change != 0 && b < head.length; b++) {
          slope[head[b]] += weight * block[a][b] * change;
        }
        a++;
      } else {
        slope[j] += curvature * change;
      }
    }
  }
}
