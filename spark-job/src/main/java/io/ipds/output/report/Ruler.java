package io.ipds.output.report;

/** Places numbers along one side of a plot, and marks some. */
interface Ruler {
  /** From 0 at the low end to 1 at the high one. */
  double share(double value);

  double[] ticks();

  /** Short, and with the digits that tell it from the other ticks. */
  String label(double tick);
}
