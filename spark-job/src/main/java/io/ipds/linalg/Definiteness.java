package io.ipds.linalg;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.Optional;
import java.util.stream.IntStream;

/** Proves that a sparse symmetric matrix is positive definite, or tests that it is semidefinite. */
public final class Definiteness {
  private static final double ROUNDING = Math.ulp(1.0);

  /** A negative eigenvalue beyond this share of the diagonal is not put down to rounding. */
  private static final double MAX_SHIFT = 1e-8;

  private Definiteness() {}

  /**
   * A proved mu with A - mu diag(A) positive semidefinite; 0 if no positive one can be proved.
   *
   * <p>If the factorisation of a matrix with unit diagonal, less a shift, runs to its end in
   * floating point, then its least eigenvalue is at least the shift less (terms + 2) * size * 2^-52
   * (Rump, 2006).
   */
  public static double relativeModulus(int size, Triplets matrix) {
    double[] diagonal = matrix.diagonal(size);
    if (!Arrays.stream(diagonal).allMatch(entry -> entry > 0)) {
      return 0;
    }
    Triplets scaled = unitDiagonal(matrix, diagonal);
    double discs = gershgorin(size, scaled);
    if (discs > 0.01) {
      return discs - Rounded.afterOperations(scaled.count() + 8.0);
    }
    SparseLdl pattern = new SparseLdl(size, scaled);
    if (!pattern.factor(shifted(scaled, size, -size * ROUNDING), size).isSound()) {
      return 0;
    }
    for (double shift = 0.25; shift > size * ROUNDING; shift /= 8) {
      SparseLdl.Factor factor = pattern.factor(shifted(scaled, size, -shift), size);
      if (factor.isSound()) {
        return Math.max(0, shift - (factor.longestRow() + 4.0) * size * ROUNDING);
      }
    }
    return 0;
  }

  /**
   * The same for a dense matrix, given as its lower triangle, that is a computed sum of outer
   * products.
   *
   * @param sumError each entry's error, relative to the root of the product of its two diagonal
   *     entries
   */
  public static double relativeModulus(double[][] lower, double sumError) {
    int size = lower.length;
    double rounding = size * (sumError + (size + 4.0) * ROUNDING);
    double[][] scaled = unitDiagonal(lower);
    for (double shift = 0.25; shift > rounding; shift /= 8) {
      for (int i = 0; i < size; i++) {
        scaled[i][i] = 1 - shift;
      }
      if (Cholesky.of(scaled).isPresent()) {
        return shift - rounding;
      }
    }
    return 0;
  }

  /** A lower triangle, scaled on both sides so that its diagonal is 1. */
  public static double[][] unitDiagonal(double[][] lower) {
    double[] roots = Doubles.of(lower.length, i -> Math.sqrt(lower[i][i]));
    double[][] scaled = new double[lower.length][];
    Arrays.setAll(scaled, i -> Doubles.of(i + 1, j -> lower[i][j] / roots[i] / roots[j]));
    return scaled;
  }

  /**
   * For a matrix that {@link #isSemidefinite} accepts: a share of its diagonal that, added to it,
   * makes it semidefinite exactly.
   */
  public static double semidefiniteSlack(Triplets matrix) {
    boolean diagonal =
        IntStream.range(0, matrix.count()).allMatch(k -> matrix.row(k) == matrix.column(k));
    double size =
        IntStream.range(0, matrix.count()).filter(k -> matrix.row(k) == matrix.column(k)).count();
    return diagonal ? 0 : size * (1e-13 + (size + 4) * ROUNDING);
  }

  /** Whether the matrix is positive semidefinite, to within rounding. */
  public static boolean isSemidefinite(int size, Triplets matrix) {
    double[] diagonal = matrix.diagonal(size);
    for (int k = 0; k < matrix.count(); k++) {
      if (diagonal[matrix.row(k)] < 0
          || (matrix.value(k) != 0 && diagonal[matrix.row(k)] * diagonal[matrix.column(k)] <= 0)) {
        return false;
      }
    }
    Triplets scaled = unitDiagonal(matrix, diagonal);
    return gershgorin(size, scaled) >= 0
        || new SparseLdl(size, scaled).factor(shifted(scaled, size, 1e-13 * size), size).isSound();
  }

  /**
   * Proved numbers d with A - diag(d) positive semidefinite. They are above 0 in a block that is
   * definite, and a little below 0 in one that is semidefinite only as far as rounding can tell.
   * Empty if A is further from it than that.
   */
  public static Optional<double[]> diagonalFloor(int size, Triplets matrix) {
    double[] floor = new double[size];
    for (Triplets.Block block : matrix.blocks(size)) {
      Optional<double[]> own = floorOfBlock(block.members().length, block.entries());
      if (own.isEmpty()) {
        return own;
      }
      IntStream.range(0, block.members().length)
          .forEach(k -> floor[block.members()[k]] = own.get()[k]);
    }
    return Optional.of(floor);
  }

  private static Optional<double[]> floorOfBlock(int size, Triplets matrix) {
    double[] diagonal = matrix.diagonal(size);
    if (!Arrays.stream(diagonal).allMatch(entry -> entry > 0)) {
      return Optional.empty();
    }
    double modulus = relativeModulus(size, matrix);
    if (modulus > 0 || isDominant(size, matrix)) {
      return Optional.of(Doubles.times(modulus * (1 - 4 * ROUNDING), diagonal));
    }
    Triplets scaled = unitDiagonal(matrix, diagonal);
    SparseLdl pattern = new SparseLdl(size, scaled);
    for (double shift = 8 * ROUNDING; shift < MAX_SHIFT; shift *= 8) {
      SparseLdl.Factor factor = pattern.factor(shifted(scaled, size, shift), size);
      if (factor.isSound()) {
        double[] errors = factor.backwardErrors();
        double taken = shift;
        return Optional.of(Doubles.of(size, j -> -1.01 * (taken + errors[j]) * diagonal[j]));
      }
    }
    return Optional.empty();
  }

  /**
   * Whether each diagonal entry is at least the sum of the sizes of the others in its row, exactly.
   */
  private static boolean isDominant(int size, Triplets matrix) {
    BigDecimal[] excess = new BigDecimal[size];
    Arrays.fill(excess, BigDecimal.ZERO);
    for (int k = 0; k < matrix.count(); k++) {
      BigDecimal entry = new BigDecimal(matrix.value(k));
      boolean onDiagonal = matrix.row(k) == matrix.column(k);
      excess[matrix.row(k)] = excess[matrix.row(k)].add(onDiagonal ? entry : entry.abs().negate());
      excess[matrix.column(k)] =
          excess[matrix.column(k)].subtract(onDiagonal ? BigDecimal.ZERO : entry.abs());
    }
    return Arrays.stream(excess).allMatch(own -> own.signum() >= 0);
  }

  /** The entries off the diagonal, scaled, and then the diagonal's ones. */
  private static Triplets unitDiagonal(Triplets matrix, double[] diagonal) {
    Triplets scaled = new Triplets();
    for (int k = 0; k < matrix.count(); k++) {
      int i = matrix.row(k);
      int j = matrix.column(k);
      if (i != j && matrix.value(k) != 0) {
        scaled.add(i, j, matrix.value(k) / Math.sqrt(diagonal[i]) / Math.sqrt(diagonal[j]));
      }
    }
    for (int i = 0; i < diagonal.length; i++) {
      scaled.add(i, i, 1);
    }
    return scaled;
  }

  private static double[] shifted(Triplets scaled, int size, double shift) {
    double[] values = scaled.values();
    Arrays.fill(values, values.length - size, values.length, 1 + shift);
    return values;
  }

  private static double gershgorin(int size, Triplets scaled) {
    double[] radius = new double[size];
    for (int k = 0; k < scaled.count() - size; k++) {
      radius[scaled.row(k)] += Math.abs(scaled.value(k));
      radius[scaled.column(k)] += Math.abs(scaled.value(k));
    }
    return 1 - Doubles.maxAbs(radius);
  }
}
