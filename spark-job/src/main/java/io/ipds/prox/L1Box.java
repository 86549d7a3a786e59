package io.ipds.prox;

import io.ipds.linalg.Doubles;
import java.util.Optional;
import java.util.stream.IntStream;

/** The sum of l1_j |u_j| on a box: simple enough for Newton's method to work on its faces. */
public record L1Box(double[] l1, double[] lower, double[] upper) implements Penalty {
  @Override
  public double value(int j, double u) {
    return l1[j] * Math.abs(u);
  }

  @Override
  public double prox(int j, double v, double weight) {
    double size = Math.abs(v) - l1[j] / weight;
    return Doubles.clip(size <= 0 ? 0 : Math.copySign(size, v), lower[j], upper[j]);
  }

  /** The same function as the term, where that is an l1 penalty on a box. */
  public static Optional<L1Box> of(PenalizedDomain term) {
    return term.domain() instanceof Box box
            && term.penalty() instanceof ElasticNet net
            && net.l2() == 0
        ? Optional.of(
            new L1Box(Doubles.filled(box.dimension(), net.l1()), box.lower(), box.upper()))
        : Optional.empty();
  }

  public PenalizedDomain term() {
    return new PenalizedDomain(new Box(lower, upper), this);
  }

  /** Whether there is neither a bound nor an l1 weight. */
  public boolean isZero() {
    return IntStream.range(0, l1.length)
        .allMatch(j -> l1[j] == 0 && Double.isInfinite(lower[j]) && Double.isInfinite(upper[j]));
  }

  /** The subgradient nearest to 0 of a smooth function with this slope, plus this one. */
  public double minNormSubgradient(int j, double u, double slope) {
    double right = slope + (u < 0 ? -l1[j] : l1[j]);
    double left = slope + (u > 0 ? l1[j] : -l1[j]);
    if (right < 0 && u < upper[j]) {
      return right;
    }
    return left > 0 && u > lower[j] ? left : 0;
  }

  /** Whether u is at a kink or a bound. */
  public boolean isCorner(int j, double u) {
    return u <= lower[j] || u >= upper[j] || (u == 0 && l1[j] > 0);
  }

  /** The point nearest to {@code to} on the linear piece that leaves u against this slope. */
  public double onPiece(int j, double u, double slope, double to) {
    boolean crosses = l1[j] > 0 && to * (u != 0 ? u : -slope) <= 0;
    return Doubles.clip(crosses ? 0 : to, lower[j], upper[j]);
  }
}
