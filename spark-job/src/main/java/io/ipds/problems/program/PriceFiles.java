package io.ipds.problems.program;

import io.ipds.output.Folder;
import io.ipds.output.MultiplierFiles;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.program.model.Program;
import io.ipds.solver.Refusal;
import java.util.List;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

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

  /** The prices, each with no value. */
  static List<Program.Price> read(Dataset<Row> table) {
    if (!List.of(table.columns()).equals(List.of("row", "name", "side", "bound", "multiplier"))) {
      throw new Refusal("multipliers/ does not have the columns of a program's prices");
    }
    return table
        .na()
        .fill(-1L, new String[] {"row"})
        .na()
        .fill(Double.NaN)
        .na()
        .fill("")
        .collectAsList()
        .stream()
        .map(
            row ->
                new Program.Price(
                    row.getLong(0),
                    new ConstraintValue(
                        row.getString(1),
                        Double.NaN,
                        row.getDouble(3),
                        row.getString(2).equals("at-most"),
                        row.getDouble(4))))
        .toList();
  }
}
