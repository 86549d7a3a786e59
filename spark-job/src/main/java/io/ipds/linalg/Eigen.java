package io.ipds.linalg;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.netlib.util.intW;

/** A symmetric matrix's eigenvalues, rising, each with its unit eigenvector. */
public record Eigen(double[] values, double[][] vectors) {
  /** {@code matrix} holds all size x size entries. */
  public static Eigen of(double[] matrix, int size) {
    double[] vectors = matrix.clone();
    double[] values = new double[size];
    double[] work = new double[1 + 6 * size + 2 * size * size];
    int[] indices = new int[3 + 5 * size];
    intW info = new intW(0);
    Netlib.lapack()
        .dsyevd(
            "V",
            "L",
            size,
            vectors,
            size,
            values,
            work,
            work.length,
            indices,
            indices.length,
            info);
    if (info.val != 0) {
      throw new ArithmeticException("an eigendecomposition did not converge");
    }
    return new Eigen(
        values,
        IntStream.range(0, size)
            .mapToObj(k -> Arrays.copyOfRange(vectors, k * size, (k + 1) * size))
            .toArray(double[][]::new));
  }
}
