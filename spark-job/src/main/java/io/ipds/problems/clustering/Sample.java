package io.ipds.problems.clustering;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.solver.inner.Hessian;
import java.io.Serializable;
import java.util.Arrays;

/** One noisy sample of the objects, as its kernel matrix K. */
final class Sample implements Serializable {
  private static final long serialVersionUID = 1;
  final int number;
  final int size;
  final double[] kernel;

  /** The error of an entry, relative to the root of the product of its two diagonal entries. */
  final double kernelError;

  /** {@code width} is the Gaussian kernel's, or 0 for the linear one. */
  Sample(int number, double[][] objects, double width) {
    this.number = number;
    size = objects.length;
    kernel = new double[size * size];
    kernelError = Rounded.afterOperations(objects[0].length + 8.0);
    for (int i = 0; i < size; i++) {
      for (int j = 0; j <= i; j++) {
        kernel[i * size + j] =
            width > 0
                ? Math.exp(
                    -Math.pow(Doubles.norm(Doubles.minus(objects[i], objects[j])) / width, 2) / 2)
                : Doubles.dot(objects[i], objects[j]);
        kernel[j * size + i] = kernel[i * size + j];
      }
    }
  }

  int number() {
    return number;
  }

  /** 2 (K o M + ridge I): minus the Hessian of 2 sum(v) - v'(K o M + ridge I)v. */
  Hessian hessian(double[] matrix, double ridge) {
    double[][] rows = new double[size][];
    Arrays.setAll(
        rows,
        i ->
            Doubles.of(
                size,
                j -> 2 * (kernel[i * size + j] * matrix[i * size + j] + (i == j ? ridge : 0))));
    return Hessian.dense(rows);
  }

  /** This sample's part of an array that has an entry for each object of each sample. */
  double[] part(double[] all) {
    return Arrays.copyOfRange(all, number * size, (number + 1) * size);
  }

  double[] rootsOfDiagonal() {
    return Doubles.of(size, i -> Math.sqrt(kernel[i * (size + 1)]));
  }
}
