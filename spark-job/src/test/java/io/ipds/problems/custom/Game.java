package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Roots;
import io.ipds.prox.Domain;
import io.ipds.testing.TestSpark;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A saddle problem that is not bilinear, with L_lambda-lambda > 0 and everything in closed form. In
 * each of two coordinates, Phi_i = lambda (x - a_i)^2 / 2 - d_i lambda^2 / 2 and f = x^2 / 2, with
 * x in [-1, 1] and lambda in [0, 1].
 */
record Game(List<Piece> pieces) {
  static final Objective F = Objective.ridge(1, new double[2]);
  static final Domain X = Domain.box(2, -1, 1);
  static final Domain LAMBDA = Domain.box(2, 0, 1);

  record Piece(double[] a, double d) implements Component {
    @Override
    public double value(double[] x, double[] lambda) {
      return IntStream.range(0, 2)
          .mapToDouble(j -> lambda[j] * (Math.pow(x[j] - a[j], 2) - d * lambda[j]) / 2)
          .sum();
    }

    @Override
    public void addPrimalGradient(double[] x, double[] lambda, double[] sum) {
      for (int j = 0; j < 2; j++) {
        sum[j] += lambda[j] * (x[j] - a[j]);
      }
    }

    @Override
    public void addDualGradient(double[] x, double[] lambda, double[] sum) {
      for (int j = 0; j < 2; j++) {
        sum[j] += Math.pow(x[j] - a[j], 2) / 2 - d * lambda[j];
      }
    }

    @Override
    public Optional<Lipschitz> lipschitz() {
      return Optional.of(new Lipschitz(1, 1 + Doubles.maxAbs(a), d));
    }

    static Piece draw(SplittableRandom random) {
      return new Piece(
          new double[] {0.4 + 0.6 * random.nextDouble(), -random.nextDouble()},
          0.1 + 0.6 * random.nextDouble());
    }
  }

  static Game draw(int count) {
    SplittableRandom random = new SplittableRandom(5);
    return new Game(Stream.generate(() -> Piece.draw(random)).limit(count).toList());
  }

  SaddleProblem problem() {
    return SaddleProblem.of(F, X, LAMBDA, TestSpark.CONTEXT.parallelize(pieces, 2));
  }

  private double mean(ToDoubleFunction<Piece> value) {
    return pieces.stream().mapToDouble(value).average().orElseThrow();
  }

  private double saddle(double[] x, double[] lambda) {
    return Doubles.dot(x, x) / 2 + mean(piece -> piece.value(x, lambda));
  }

  private double bestLambda(int j, double x, double rho) {
    return Math.min(1, mean(piece -> Math.pow(x - piece.a()[j], 2) / 2) / (mean(Piece::d) + rho));
  }

  private double bestX(int j, double lambda) {
    return lambda * mean(piece -> piece.a()[j]) / (1 + lambda);
  }

  /** The smoothed primal function (2.7), with omega = |lambda|^2 / 2. */
  double primal(double[] x, double rho) {
    double[] lambda = Doubles.of(2, j -> bestLambda(j, x[j], rho));
    return saddle(x, lambda) - rho * Doubles.dot(lambda, lambda) / 2;
  }

  /** The smoothed gap (2.14). */
  double gap(double[] x, double[] lambda, double rho) {
    return primal(x, rho) - saddle(Doubles.of(2, j -> bestX(j, lambda[j])), lambda);
  }

  double[] solution() {
    return Doubles.of(
        2,
        j ->
            bestX(j, Roots.ofFalling(lambda -> bestLambda(j, bestX(j, lambda), 0) - lambda, 0, 1)));
  }
}
