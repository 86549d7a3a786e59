package io.ipds.problems.program;

import io.ipds.output.Folder;
import io.ipds.output.MultiplierFiles;
import java.util.List;

/** A program's multipliers/: the shadow prices, which the driver holds. */
final class PriceFiles {
  private static final String SCHEMA =
      """
      message multipliers {
        optional int64 row; optional binary name (STRING); optional binary side (STRING);
        optional double bound; optional double multiplier;
      }""";

  private PriceFiles() {}

  static void write(Folder output, List<Program.Price> prices) {
    MultiplierFiles.write(
        output,
        0,
        SCHEMA,
        prices.iterator(),
        (price, cells) ->
            (price.row() < 0 ? cells : cells.append("row", price.row()))
                .append("name", price.constraint().name())
                .append("side", price.constraint().atMost() ? "at-most" : "at-least")
                .append("bound", price.constraint().bound())
                .append("multiplier", price.constraint().multiplier()));
  }
}
