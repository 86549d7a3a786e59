package io.ipds.problems.learning.rows;

import java.io.Serializable;
import java.util.Arrays;

/** {@link Moments} of the stored entries of every sparse column, in arrays that grow. */
final class SparseMoments implements Serializable {
  private static final long serialVersionUID = 1;
  int[] count = new int[0];
  double[] weight = new double[0];
  double[] mean = new double[0];
  double[] squares = new double[0];
  double[] min = new double[0];
  double[] max = new double[0];

  /** One more than the largest column seen. */
  int width;

  void add(int j, double mass, double value) {
    widen(j, value, value);
    absorb(j, 1, mass, value, 0);
  }

  /** Makes room for column j, and extends its range. It must come before {@link #absorb}. */
  private void widen(int j, double low, double high) {
    if (j >= count.length) {
      resize(Math.max(j + 1, count.length + count.length / 2));
    }
    width = Math.max(width, j + 1);
    min[j] = count[j] == 0 ? low : Math.min(min[j], low);
    max[j] = count[j] == 0 ? high : Math.max(max[j], high);
  }

  private void absorb(int j, int rows, double mass, double centre, double spread) {
    double step = centre - mean[j];
    double share = mass / (weight[j] + mass);
    squares[j] += spread + step * step * weight[j] * share;
    mean[j] += step * share;
    weight[j] += mass;
    count[j] = (int) Math.min(Integer.MAX_VALUE, (long) count[j] + rows);
  }

  void resize(int size) {
    count = Arrays.copyOf(count, size);
    weight = Arrays.copyOf(weight, size);
    mean = Arrays.copyOf(mean, size);
    squares = Arrays.copyOf(squares, size);
    min = Arrays.copyOf(min, size);
    max = Arrays.copyOf(max, size);
  }

  void merge(SparseMoments other) {
    for (int j = other.width - 1; j >= 0; j--) {
      if (other.count[j] > 0) {
        widen(j, other.min[j], other.max[j]);
        absorb(j, other.count[j], other.weight[j], other.mean[j], other.squares[j]);
      }
    }
  }
}
