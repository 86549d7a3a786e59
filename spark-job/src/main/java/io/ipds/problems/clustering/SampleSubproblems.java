package io.ipds.problems.clustering;

import io.ipds.engine.SumTask;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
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

  /**
   * The sum over samples of K o vv', then that of 2 sum(v) - alpha |v|^2, and then the error of
   * both in the dual value.
   */
  record Couple(double[] v, int size, double alpha) implements SumTask<Sample> {
    @Override
    public double[] run(Iterator<Sample> samples) {
      double[] sum = new double[size * size + 2];
      samples.forEachRemaining(
          sample -> {
            double[] own = sample.part(v);
            for (int i = 0; i < size; i++) {
              for (int j = 0; own[i] != 0 && j < size; j++) {
                sum[i * size + j] += sample.kernel[i * size + j] * own[i] * own[j];
              }
            }
            sum[size * size] += 2 * Doubles.sum(own) - alpha * Doubles.dot(own, own);
            double terms =
                Math.pow(Doubles.dot(sample.rootsOfDiagonal(), own), 2)
                    + 2 * Doubles.sum(own)
                    + alpha * Doubles.dot(own, own);
            sum[size * size + 1] +=
                (sample.kernelError + Rounded.afterOperations((double) v.length / size + size + 8))
                    * terms;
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
                sample
                    .hessian(both, (1 + rho) * alpha)
                    .minimize(box(sample.size, c), slope, 1, from),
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
   * Four sums over samples: an upper bound on the inner maximum at M; from the earlier pair to this
   * one, the fall of the dual gradient along the step, and the step's squared norm; and the first
   * sum's error, given that M is within {@code defect} of a member.
   */
  record Evaluate(
      double[] matrix,
      double[] v,
      double[] earlierMatrix,
      double[] earlierV,
      double[] metric,
      double alpha,
      double c,
      double defect)
      implements SumTask<Sample> {
    @Override
    public double[] run(Iterator<Sample> samples) {
      double[] sums = new double[4];
      samples.forEachRemaining(
          sample -> {
            Hessian hessian = sample.hessian(matrix, alpha);
            double[] own = sample.part(v);
            double[] slope = gradient(hessian, own);
            L1Box box = box(sample.size, c);
            double[] best = hessian.minimize(box, Doubles.times(-1, slope), 1, own);
            double[] atBest = gradient(hessian, best);
            Rounded max = maximum(sample, box, best, atBest);
            sums[0] += max.value();
            sums[3] += max.error();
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

    /**
     * K o M is semidefinite but for rounding, so the inner problem is strongly concave, with a
     * modulus near 2 alpha.
     */
    private Rounded maximum(Sample sample, L1Box box, double[] v, double[] gradient) {
      double share = sample.kernelError + Rounded.afterOperations(sample.size + 8.0) + 4 * defect;
      double[] roots = sample.rootsOfDiagonal();
      // An entry of K is at most the product of two roots, and one of M at most 1.
      double spread = Doubles.dot(roots, v);
      double modulus = 2 * (alpha - share * Doubles.dot(roots, roots));
      double value = Doubles.sum(v) + Doubles.dot(v, gradient) / 2;
      if (!(modulus > 0)) {
        return new Rounded(value, Double.POSITIVE_INFINITY);
      }
      double gradientError =
          2
              * share
              * (Math.sqrt(v.length) + Doubles.norm(roots) * spread + alpha * Doubles.norm(v));
      return new Rounded(
              value, share * (spread * spread + 2 * Doubles.sum(v) + alpha * Doubles.dot(v, v)))
          .minus(
              box.term()
                  .minOfQuadraticModel(Doubles.times(-1, gradient), gradientError, modulus, v));
    }

    @Override
    public long carried() {
      return 3L * matrix.length + 2L * v.length;
    }
  }
}
