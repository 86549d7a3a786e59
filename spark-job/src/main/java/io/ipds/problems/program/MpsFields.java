package io.ipds.problems.program;

import io.ipds.data.text.Numbers;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;

/** Cuts an MPS data line into its fields, by white space or by the fixed format's columns. */
final class MpsFields {
  /** Where each of the fixed format's six fields begins and ends. */
  private static final int[][] COLUMNS = {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}};

  private static final Pattern SPACE = Pattern.compile("[\\s\u00A0]+");

  private MpsFields() {}

  /** The fields that are not blank. */
  static List<String> of(String line, boolean fixed) {
    if (!fixed) {
      return SPACE.splitAsStream(line).filter(word -> !word.isEmpty()).toList();
    }
    return Arrays.stream(COLUMNS)
        .filter(field -> field[0] < line.length())
        .map(
            field ->
                line.substring(
                        field[0],
                        Math.min(
                            line.length(), field[1] + (field[1] > 22 && field[1] != 47 ? 2 : 0)))
                    .strip())
        .filter(word -> !word.isEmpty())
        .toList();
  }

  /** A number, in which Fortran's D may stand for E; NaN if it is none. */
  static double number(String word) {
    double value = Numbers.parse(word.replace('D', 'E').replace('d', 'e'), '.');
    return Double.isNaN(value) ? Numbers.infinity(word) : value;
  }
}
