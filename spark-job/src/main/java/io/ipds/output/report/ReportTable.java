package io.ipds.output.report;

import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A table of named rows of numbers, which a kind of problem adds to the report.
 *
 * @param explanation a sentence above the table; may be empty
 * @param header the title of the names' column, then those of the numbers'
 * @param fullBars for each column of numbers, the value whose bar fills the cell
 */
public record ReportTable(
    String title,
    String explanation,
    List<String> header,
    List<ReportTable.Line> lines,
    double[] fullBars) {
  private static final int MAX_LARGEST = 25;

  /** One row of the table. A number that does not exist is NaN. */
  public record Line(String name, double[] values) {
    public Line(String name, double value) {
      this(name, new double[] {value});
    }
  }

  /** The few lines that are largest in size, of any number that each hold one value. */
  public static ReportTable largest(String title, String explanation, Stream<Line> lines) {
    List<Line> top =
        lines
            .sorted(Comparator.comparingDouble(line -> -Math.abs(line.values()[0])))
            .limit(MAX_LARGEST)
            .toList();
    double largest = top.isEmpty() ? 0 : Math.abs(top.get(0).values()[0]);
    return new ReportTable(
        title, explanation, List.of("Name", "Value"), top, new double[] {largest});
  }

  /** The largest variables of solution.csv. */
  public static ReportTable ofSolution(IntFunction<String> names, double[] x) {
    return largest(
        "Largest variables",
        "solution.csv has all " + x.length + ".",
        IntStream.range(0, x.length).mapToObj(j -> new Line(names.apply(j), x[j])));
  }
}
