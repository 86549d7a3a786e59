package io.ipds.problems.program.model;

import static org.junit.jupiter.api.Assertions.assertEquals;

import java.util.Map;
import org.junit.jupiter.api.Test;

class SideMultipliersTest {
  @Test
  void everySideKeepsItsMultiplierAsPairs() {
    for (long id :
        new long[] {
          -3, 0, ProgramRow.id(4095, 7), ProgramRow.id(4096, 7), ProgramRow.id(1_000_000, 7)
        }) {
      SideMultipliers sides =
          new SideMultipliers(Map.of(RowSide.key(id, false), 1.0, RowSide.key(id, true), 2.0));
      assertEquals(sides, SideMultipliers.ofPairs(sides.asPairs()));
    }
  }

  @Test
  void aStoredPairIsReadAsItsWholeNumber() {
    assertEquals(Map.of(1L << 41, 2.0), SideMultipliers.ofPairs(new double[] {0x1p41, 2}).byKey());
  }
}
