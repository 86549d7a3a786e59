package io.ipds.linalg;

import java.io.Serializable;

/** A computed number, with a proved bound on its distance from the exact one. */
public record Rounded(double value, double error) implements Serializable {
  /** The largest relative error of one operation. */
  public static final double UNIT = 0x1p-53;

  /**
   * A bound on the error of this many operations in a row, relative to the sum of their terms'
   * sizes.
   */
  public static double afterOperations(double count) {
    return 1.01 * count * UNIT;
  }

  /** A number that is right but for a few units in its last place. */
  public static Rounded nearly(double value) {
    return new Rounded(value, afterOperations(4) * Math.abs(value));
  }

  public Rounded plus(Rounded other) {
    double sum = value + other.value;
    return new Rounded(sum, error + other.error + afterOperations(2) * Math.abs(sum));
  }

  public Rounded minus(Rounded other) {
    return plus(new Rounded(-other.value, other.error));
  }

  /** The exact number is at least this. */
  public double lower() {
    return error == 0 ? value : Math.nextDown(value - error);
  }

  /** The exact number is at most this. */
  public double upper() {
    return error == 0 ? value : Math.nextUp(value + error);
  }
}
