package io.ipds.problems.learning.rates.search;

/** Bins of scores: eight for each power of two on either side of 0, so that they suit any scale. */
final class ScoreBins {
  /** The first bin of the scores above 0. */
  static final int ZERO = 128;

  static final int COUNT = 2 * ZERO;

  /** What is left of a double's bits after this shift is its exponent and three more bits. */
  private static final int SHIFT = 49;

  private static final long SMALLEST = Double.doubleToRawLongBits(0x1p-10) >> SHIFT;

  private ScoreBins() {}

  static int of(double score) {
    int size =
        (int)
            Math.max(
                0,
                Math.min(
                    ZERO - 1, (Double.doubleToRawLongBits(Math.abs(score)) >> SHIFT) - SMALLEST));
    return score > 0 ? ZERO + size : ZERO - 1 - size;
  }

  /** The score between this bin and the one below. */
  static double edge(int bin) {
    return bin == ZERO
        ? 0
        : Math.copySign(
            Double.longBitsToDouble((SMALLEST + Math.abs(bin - ZERO)) << SHIFT), bin - ZERO);
  }
}
