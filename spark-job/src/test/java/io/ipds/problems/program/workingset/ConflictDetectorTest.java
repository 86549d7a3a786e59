package io.ipds.problems.program.workingset;

import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowSide;
import io.ipds.solver.Certificate;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ConflictDetectorTest {
  private static ProgramRow row(int id, double lower, double upper) {
    return new ProgramRow(id, "", new int[] {0}, new double[] {1}, new Triplets(), lower, upper);
  }

  /** The first row is x <= 1. In every case the gradients cancel and the margin is positive. */
  @ParameterizedTest
  @CsvSource({
    "2, Infinity, 1, true",
    "2, 2, -1, true",
    "-Infinity, 2, -1, false",
    "1.0000001, Infinity, 1, false"
  })
  void aProofNeedsTheRightSignsAndMoreThanTheTolerance(
      double lower, double upper, double multiplier, boolean proved) {
    List<RowSide> sides =
        Stream.of(row(0, Double.NEGATIVE_INFINITY, 1), row(1, lower, upper))
            .flatMap(RowSide::of)
            .toList();
    SolveContext context = SolveContext.start(Settings.defaults());
    Certificate certificate = new Certificate(context.settings());
    double[] x = {0};
    new ConflictDetector(
            1,
            sides,
            context.settings(),
            new WorkingSetMonitor(context, certificate, new WorkingSet(Stream.empty(), true), 2),
            side -> "row")
        .provesBeyondTolerance(
            x, Doubles.of(2, j -> sides.get(j).at(x).value()), new double[] {1, multiplier});
    assertEquals(proved, certificate.conflict().isPresent());
  }
}
