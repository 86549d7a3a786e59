package io.ipds.solver.inner;

import io.ipds.linalg.Netlib;
import java.util.Arrays;
import java.util.List;
import java.util.function.BiFunction;

/**
 * A matrix on vectors of several equal parts, which is block diagonal once the parts are combined
 * by an orthonormal basis. A Kronecker product plus a ridge is of this kind.
 *
 * @param blocks one for each vector of the basis
 */
record RotatedBlocks(double[][] basis, List<Hessian> blocks) {
  /**
   * Applies an operation of each block to its combination of the vector's parts, and combines the
   * results back.
   */
  double[] apply(double[] v, BiFunction<Hessian, double[], double[]> operation) {
    int parts = basis.length;
    int size = v.length / parts;
    double[] columns = Arrays.stream(basis).flatMapToDouble(Arrays::stream).toArray();
    double[] combined = new double[v.length];
    Netlib.blas()
        .dgemm("N", "N", size, parts, parts, 1, v, size, columns, parts, 0, combined, size);
    for (int m = 0; m < parts; m++) {
      System.arraycopy(
          operation.apply(blocks.get(m), Arrays.copyOfRange(combined, m * size, (m + 1) * size)),
          0,
          combined,
          m * size,
          size);
    }
    double[] result = new double[v.length];
    Netlib.blas()
        .dgemm("N", "T", size, parts, parts, 1, combined, size, columns, parts, 0, result, size);
    return result;
  }
}
