package io.ipds.scripts.oracles;

import io.ipds.linalg.Doubles;
import io.ipds.problems.custom.Component;
import io.ipds.prox.L1Box;
import io.ipds.solver.inner.Hessian;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * A synthetic saddle problem with a flat direction in lambda and a badly conditioned x. Its gap is
 * computed apart from every method, by two exact box-constrained solves.
 */
final class Quadratic {
  static final int X = 10;
  static final int LAMBDA = 6;
  static final double MU = 0.002;
  static final double REACH = 5;

  /** (a.x - b)^2 / 2 + (c.x + e)(d.lambda) - (k.lambda)^2 / 2. */
  record Piece(double[] a, double b, double[] c, double e, double[] d, double[] k)
      implements Component {
    @Override
    public double value(double[] x, double[] lambda) {
      return Math.pow(Doubles.dot(a, x) - b, 2) / 2
          + (Doubles.dot(c, x) + e) * Doubles.dot(d, lambda)
          - Math.pow(Doubles.dot(k, lambda), 2) / 2;
    }

    @Override
    public void addPrimalGradient(double[] x, double[] lambda, double[] sum) {
      Doubles.add(sum, Doubles.dot(a, x) - b, a);
      Doubles.add(sum, Doubles.dot(d, lambda), c);
    }

    @Override
    public void addDualGradient(double[] x, double[] lambda, double[] sum) {
      Doubles.add(sum, Doubles.dot(c, x) + e, d);
      Doubles.add(sum, -Doubles.dot(k, lambda), k);
    }

    @Override
    public Optional<Lipschitz> lipschitz() {
      return Optional.of(
          new Lipschitz(Doubles.dot(a, a), Doubles.norm(c) * Doubles.norm(d), Doubles.dot(k, k)));
    }
  }

  final List<Piece> pieces = new ArrayList<>();
  private final Hessian inX;
  private final Hessian inLambda;

  Quadratic(int count) {
    Random random = new Random(1);
    for (int i = 0; i < count; i++) {
      double[] a = Doubles.of(X, j -> random.nextGaussian() * Math.pow(0.5, j));
      double[] d = Doubles.of(LAMBDA, j -> 0.2 * random.nextGaussian());
      pieces.add(
          new Piece(
              a,
              2 * Doubles.sum(a),
              Doubles.of(X, j -> 0.2 * d[(X - 1 - j) % LAMBDA]),
              d[0] - d[5] + d[2],
              d,
              Doubles.of(LAMBDA, j -> j < 3 ? 0.3 * random.nextGaussian() : 0)));
    }
    inX = mean(X, Piece::a, MU);
    inLambda = mean(LAMBDA, Piece::k, 1e-13);
  }

  private Hessian mean(int size, Function<Piece, double[]> vector, double ridge) {
    return Hessian.dense(
        IntStream.range(0, size)
            .mapToObj(
                i ->
                    Doubles.of(
                        size,
                        j ->
                            pieces.stream()
                                    .map(vector)
                                    .mapToDouble(v -> v[i] * v[j])
                                    .average()
                                    .orElseThrow()
                                + (i == j ? ridge : 0)))
            .toArray(double[][]::new));
  }

  /** The mean of the components' gradients: n calls of one oracle. */
  double[] gradient(boolean primal, double[] x, double[] lambda) {
    double[] sum = new double[primal ? X : LAMBDA];
    for (Piece piece : pieces) {
      if (primal) {
        piece.addPrimalGradient(x, lambda, sum);
      } else {
        piece.addDualGradient(x, lambda, sum);
      }
    }
    return Doubles.times(1.0 / pieces.size(), sum);
  }

  private double saddle(double[] x, double[] lambda) {
    return MU * Doubles.dot(x, x) / 2
        + pieces.stream().mapToDouble(piece -> piece.value(x, lambda)).average().orElseThrow();
  }

  private static L1Box box(int size, double reach) {
    return new L1Box(new double[size], Doubles.filled(size, -reach), Doubles.filled(size, reach));
  }

  double gap(double[] x, double[] lambda) {
    return saddle(
            x,
            inLambda.minimize(
                box(LAMBDA, 1), Doubles.times(-1, gradient(false, x, lambda)), 1, lambda))
        - saddle(
            inX.minimize(box(X, REACH), Doubles.plus(gradient(true, x, lambda), MU, x), 1, x),
            lambda);
  }
}
