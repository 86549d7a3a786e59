package io.ipds.problems.learning.features;

import java.util.Optional;

/**
 * What one coefficient multiplies: a number, one piece of a number's spline, or one level of a text
 * column.
 */
public record Feature(String name, Optional<String> level, Optional<Piece> piece) {
  /** The number, clipped to the range between two adjacent knots. */
  public record Piece(double from, double to) {}

  static Feature number(String name) {
    return new Feature(name, Optional.empty(), Optional.empty());
  }

  /** For instance "age", "age from 17.0 to 22.0", or "region = north". */
  public String describe() {
    return name
        + level.map(value -> " = " + value).orElse("")
        + piece.map(range -> " from " + range.from() + " to " + range.to()).orElse("");
  }
}
