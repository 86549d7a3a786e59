package io.ipds.problems.learning.report;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.output.report.Plot;
import io.ipds.problems.learning.evaluation.ValueHistogram;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class QualityPointsTest {
  private static ValueHistogram.Bin bin(double value, double... weights) {
    return new ValueHistogram.Bin(value, value, weights);
  }

  @Test
  void theRocCurveStepsThroughTheScoresFromTheTop() {
    assertEquals(
        List.of(
            new Plot.Point(0, 0),
            new Plot.Point(0, 0.5),
            new Plot.Point(0.25, 1),
            new Plot.Point(1, 1)),
        QualityPoints.roc(List.of(bin(-1, 3, 0), bin(0, 1, 1), bin(2, 0, 1))));
  }

  @Test
  void aCalibratedModelLiesOnTheDiagonal() {
    List<Plot.Point> points =
        QualityPoints.calibration(
            IntStream.range(0, 100).mapToObj(k -> bin(k, 100 - k, k)).toList(),
            score -> score / 100);
    assertEquals(10, points.size());
    points.forEach(point -> assertEquals(point.x(), point.y(), 1e-12));
  }

  @Test
  void residualsHaveTheirMeanAndDeviation() {
    // The residuals at the prediction 5 are 1 and 3.
    assertEquals(
        List.of(new Plot.Point(5, 3)), QualityPoints.residuals(List.of(bin(5, 2, 4, 10)), 1));
    List<ValueHistogram.Bin> residuals = List.of(bin(-1, 1), bin(2, 3));
    List<Plot.Point> outline = QualityPoints.histogram(residuals, residuals);
    assertEquals(
        List.of(25.0, 25.0, 75.0, 75.0),
        outline.stream().map(Plot.Point::y).filter(share -> share > 0).toList());
  }
}
