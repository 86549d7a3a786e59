package io.ipds.proofs;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** A number of 100 digits, for checking double precision against. */
record Big(BigDecimal value) implements Comparable<Big> {
  private static final MathContext DIGITS = new MathContext(100);
  static final Big ZERO = of(0);
  static final Big ONE = of(1);
  private static final Big[] INVERSES = array(18, k -> ONE.over(of(k + 1)));

  static Big of(double number) {
    return new Big(new BigDecimal(number).round(DIGITS));
  }

  static Big[] of(double[] numbers) {
    return Arrays.stream(numbers).mapToObj(Big::of).toArray(Big[]::new);
  }

  static Big[] array(int count, IntFunction<Big> entry) {
    return IntStream.range(0, count).mapToObj(entry).toArray(Big[]::new);
  }

  static Big sum(int count, IntFunction<Big> term) {
    return IntStream.range(0, count).mapToObj(term).reduce(ZERO, Big::plus);
  }

  static Big dot(Big[] a, Big[] b) {
    return sum(a.length, i -> a[i].times(b[i]));
  }

  Big plus(Big other) {
    return new Big(value.add(other.value, DIGITS));
  }

  Big minus(Big other) {
    return new Big(value.subtract(other.value, DIGITS));
  }

  Big times(Big other) {
    return new Big(value.multiply(other.value, DIGITS));
  }

  Big times(double factor) {
    return times(of(factor));
  }

  Big over(Big other) {
    return new Big(value.divide(other.value, DIGITS));
  }

  Big squared() {
    return times(this);
  }

  Big abs() {
    return new Big(value.abs());
  }

  Big max(Big other) {
    return isAbove(other) ? this : other;
  }

  Big min(Big other) {
    return isAbove(other) ? other : this;
  }

  Big sqrt() {
    return new Big(value.sqrt(DIGITS));
  }

  boolean isAbove(Big other) {
    return compareTo(other) > 0;
  }

  double toDouble() {
    return value.round(MathContext.DECIMAL128).doubleValue();
  }

  /** A double that is not below this. */
  double roundedUp() {
    return Math.nextUp(toDouble());
  }

  /**
   * To about 55 digits. It stays at exp(+-5000) beyond those arguments, which no double can tell
   * from 0 or infinity.
   */
  Big exp() {
    Big clipped = min(of(5000)).max(of(-5000));
    int halvings = Math.max(0, Math.getExponent(clipped.toDouble()) + 9);
    Big small = clipped.times(Math.scalb(1.0, -halvings));
    Big sum = ONE;
    for (int k = INVERSES.length; k > 0; k--) {
      sum = ONE.plus(sum.times(small).times(INVERSES[k - 1]));
    }
    for (int k = 0; k < halvings; k++) {
      sum = sum.squared();
    }
    return sum;
  }

  /** To about 45 digits: one step of Halley's method from the logarithm in double precision. */
  Big log() {
    Big root = of(Math.log(toDouble()));
    Big power = root.exp();
    return root.plus(minus(power).over(plus(power)).times(2));
  }

  /** By Gaussian elimination; empty if the matrix is singular. */
  static Optional<Big[]> solve(Big[][] matrix, Big[] right) {
    int size = right.length;
    Big[][] rows = new Big[size][];
    Arrays.setAll(rows, i -> array(size + 1, j -> j < size ? matrix[i][j] : right[i]));
    for (int k = 0; k < size; k++) {
      int column = k;
      Arrays.sort(rows, k, size, Comparator.comparing((Big[] row) -> row[column].abs()).reversed());
      Big[] pivot = rows[k];
      if (pivot[k].value.signum() == 0) {
        return Optional.empty();
      }
      for (int i = 0; i < size; i++) {
        Big[] row = rows[i];
        Big factor = i == k ? ZERO : row[k].over(pivot[k]);
        rows[i] = array(size + 1, j -> row[j].minus(factor.times(pivot[j])));
      }
    }
    return Optional.of(array(size, i -> rows[i][size].over(rows[i][i])));
  }

  @Override
  public int compareTo(Big other) {
    return value.compareTo(other.value);
  }
}
