package io.ipds.problems.program.workingset;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowBlock;
import io.ipds.problems.program.model.RowContent;
import io.ipds.solver.Settings;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;

class ViolationScanTest {
  private static ProgramRow row(int id, double coefficient, double upper) {
    return new ProgramRow(
        id,
        "r" + id,
        new int[] {0},
        new double[] {coefficient},
        new Triplets(),
        Double.NEGATIVE_INFINITY,
        upper);
  }

  private static ViolationScan.Found scan(int wanted, ProgramRow... rows) {
    ViolationScan scan =
        new ViolationScan(
            new double[1], wanted, Settings.defaults().withAbsoluteTolerance(0), 1, false);
    return Arrays.stream(rows)
        .map(row -> scan.run(List.of(new RowBlock(List.of(row))).iterator()))
        .reduce(scan::merge)
        .orElseThrow();
  }

  @Test
  void rowsWithOneHashAreStillTwoRows() {
    // A long hashes to its halves' exclusive or, which flipping a bit in each leaves alone.
    double twin = Double.longBitsToDouble(Double.doubleToLongBits(1) ^ (1L << 50 | 1L << 18));
    assertEquals(
        new RowContent(row(0, 1, 0)).hashCode(), new RowContent(row(1, twin, 0)).hashCode());
    assertNotEquals(new RowContent(row(0, 1, 0)), new RowContent(row(1, twin, 0)));
    assertEquals(2, scan(5, row(0, 1, 0), row(1, twin, 0), row(2, 1, 0)).rows.size());
  }

  @Test
  void isWholeOnlyIfNoRowThatCanBindIsLeftOut() {
    assertTrue(
        scan(1, row(0, 1, 1), row(1, 1, 1), row(2, 0, 1), row(3, 1, Double.POSITIVE_INFINITY))
            .whole);
    assertFalse(scan(1, row(0, 1, 1), row(1, 1, 2)).whole);
    // The square of this coefficient is 0, so the row has no distance to be ranked by.
    assertFalse(scan(5, row(0, 1e-200, 10)).whole);
  }
}
