package io.ipds.problems.clustering;

import io.ipds.engine.Iterators;
import io.ipds.engine.SumTask;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.prox.L1Box;
import io.ipds.solver.inner.Hessian;
import java.util.Iterator;

/** The samples' inner problems, which run where the samples are. Arrays of v hold all samples'. */
final class SampleSubproblems {
  private SampleSubproblems() {}

  private static L1Box box(int size, double c) {
    return new L1Box(new double[size], new double[size], Doubles.filled(size, c));
  }

  /** The gradient of 2 sum(v) - v'Av, given the Hessian 2A. */
  private static double[] gradient(Hessian hessian, double[] v) {
    return Doubles.plus(Doubles.filled(v.length, 2), -1, hessian.times(v));
  }

  /** The sum over samples of K o vv', then that of 2 sum(v) - alpha |v|^2. */
  record Couple(double[] v, int size, double alpha) implements SumTask<Sample> {
    @Override
    public double[] run(Iterator<Sample> samples) {
      double[] sum = new double[size * size + 1];
      samples.forEachRemaining(
          sample -> {
            double[] own = sample.part(v);
            for (int i = 0; i < size; i++) {
              for (int j = 0; own[i] != 0 && j < size; j++) {
                sum[i * size + j] += sample.kernel[i * size + j] * own[i] * own[j];
              }
            }
            sum[size * size] += 2 * Doubles.sum(own) - alpha * Doubles.dot(own, own);
          });
      return sum;
    }

    @Override
    public long carried() {
      return v.length;
    }

    @Override
    public long returned() {
      return (long) size * size;
    }
  }

  /**
   * Step 1: each sample's maximiser at M, less (rho / 2) |v - centre|^2 in the Hessian at {@code
   * metric}.
   */
  record Respond(
      double[] matrix, double[] metric, double[] centre, double rho, double alpha, double c)
      implements SumTask<Sample> {
    @Override
    public double[] run(Iterator<Sample> samples) {
      double[] all = new double[centre.length];
      double[] both = Doubles.plus(matrix, rho, metric);
      samples.forEachRemaining(
          sample -> {
            double[] from = sample.part(centre);
            double[] slope = Doubles.times(-1, gradient(sample.hessian(matrix, alpha), from));
            System.arraycopy(
                sample.hessian(both, (1 + rho) * alpha).minimize(box(sample.size, c), slope, from),
                0,
                all,
                sample.number * sample.size,
                sample.size);
          });
      return all;
    }

    @Override
    public long carried() {
      return 2L * matrix.length + centre.length;
    }

    @Override
    public long returned() {
      return centre.length;
    }
  }

  /**
   * Three sums over samples: a proved upper bound on the inner maximum at M; and from the earlier
   * pair to this one, the fall of the dual gradient along the step, and the step's squared norm.
   */
  record Evaluate(
      double[] matrix,
      double[] v,
      double[] earlierMatrix,
      double[] earlierV,
      double[] metric,
      double alpha,
      double c)
      implements SumTask<Sample> {
    @Override
    public double[] run(Iterator<Sample> samples) {
      double[] sums = new double[3];
      samples.forEachRemaining(
          sample -> {
            Hessian hessian = sample.hessian(matrix, alpha);
            double[] own = sample.part(v);
            double[] slope = gradient(hessian, own);
            L1Box box = box(sample.size, c);
            double[] best = hessian.minimize(box, Doubles.times(-1, slope), own);
            double[] atBest = gradient(hessian, best);
            // K o M is semidefinite, so the inner problem is strongly concave with modulus 2 alpha.
            sums[0] +=
                Doubles.sum(best)
                    + Doubles.dot(best, atBest) / 2
                    - box.term().minOfQuadraticModel(Doubles.times(-1, atBest), 2 * alpha, best);
            double[] earlier = sample.part(earlierV);
            double[] step = Doubles.minus(own, earlier);
            sums[1] +=
                Doubles.dot(
                    step,
                    Doubles.minus(gradient(sample.hessian(earlierMatrix, alpha), earlier), slope));
            sums[2] += Doubles.dot(step, sample.hessian(metric, alpha).times(step));
          });
      return sums;
    }

    @Override
    public long carried() {
      return 3L * matrix.length + 2L * v.length;
    }
  }

  /** The largest entry of any kernel. */
  record Largest() implements Task<Sample, Double> {
    @Override
    public Double run(Iterator<Sample> samples) {
      return Iterators.toList(samples).stream()
          .mapToDouble(sample -> Doubles.maxAbs(sample.kernel))
          .max()
          .orElse(0);
    }

    @Override
    public Double merge(Double earlier, Double later) {
      return Math.max(earlier, later);
    }
  }
}
