package io.ipds.linalg;

import java.util.function.DoubleUnaryOperator;

/** Roots of monotone functions of one variable. */
public final class Roots {
  private Roots() {}

  /** The least t in [low, high], to the last bit, at which a falling function is not positive. */
  public static double ofFalling(DoubleUnaryOperator function, double low, double high) {
    double left = low;
    double right = high;
    for (int i = 0; i < 200; i++) {
      double middle = left / 2 + right / 2;
      if (middle <= left || middle >= right) {
        break;
      }
      if (function.applyAsDouble(middle) > 0) {
        left = middle;
      } else {
        right = middle;
      }
    }
    return right;
  }
}
