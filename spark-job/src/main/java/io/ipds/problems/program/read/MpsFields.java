package io.ipds.problems.program.read;

import io.ipds.data.text.Numbers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.StringTokenizer;

/** Cuts an MPS data line into its fields, by white space or by the fixed format's columns. */
final class MpsFields {
  /** Where each of the fixed format's six fields begins and ends. */
  private static final int[][] COLUMNS = {{1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}};

  private static final String SPACES = " \t\n\u000B\f\r\u00A0";

  private MpsFields() {}

  /** The fields that are not blank. */
  static List<String> of(String line, boolean fixed) {
    if (!fixed) {
      List<String> words = new ArrayList<>();
      for (StringTokenizer cutter = new StringTokenizer(line, SPACES); cutter.hasMoreTokens(); ) {
        words.add(cutter.nextToken());
      }
      return words;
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
