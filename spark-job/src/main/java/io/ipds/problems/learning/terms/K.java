package io.ipds.problems.learning.terms;

final class K {
  static double of(String k, double d) {
    return Double.parseDouble(System.getProperty(k, "" + d));
  }
}
