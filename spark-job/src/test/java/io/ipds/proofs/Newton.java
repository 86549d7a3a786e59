package io.ipds.proofs;

import java.util.Arrays;
import java.util.Optional;
import java.util.function.Function;

/** Newton's method on finite differences, which 100 digits make as good as derivatives. */
final class Newton {
  private static final double STEP = 0x1p-50;
  private static final int ITERATIONS = 2;

  private Newton() {}

  /** The least value found from the origin. */
  static Big descend(Function<Big[], Big> f, int size) {
    Big[] x = Big.array(size, j -> Big.ZERO);
    Big best = f.apply(x);
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      Big[] from = x;
      Optional<Big[]> step = direction(f, from, best);
      for (double length = 1;
          step.isPresent() && length > 1e-3 && Arrays.equals(x, from);
          length /= 8) {
        double taken = length;
        Big[] trial = Big.array(size, j -> from[j].minus(step.get()[j].times(taken)));
        Big value = f.apply(trial);
        if (best.isAbove(value)) {
          best = value;
          x = trial;
        }
      }
      if (Arrays.equals(x, from)) {
        break;
      }
    }
    return best;
  }

  private static Optional<Big[]> direction(Function<Big[], Big> f, Big[] x, Big here) {
    int size = x.length;
    Big[] ahead = Big.array(size, j -> f.apply(moved(x, j)));
    Big[][] hessian = new Big[size][size];
    for (int i = 0; i < size; i++) {
      for (int j = 0; j <= i; j++) {
        hessian[i][j] =
            f.apply(moved(moved(x, i), j))
                .minus(ahead[i])
                .minus(ahead[j])
                .plus(here)
                .times(1 / STEP);
        hessian[j][i] = hessian[i][j];
      }
    }
    return Big.solve(hessian, Big.array(size, j -> ahead[j].minus(here)));
  }

  private static Big[] moved(Big[] x, int along) {
    return Big.array(x.length, j -> j == along ? x[j].plus(Big.of(STEP)) : x[j]);
  }
}
