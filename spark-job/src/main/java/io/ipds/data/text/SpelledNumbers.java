package io.ipds.data.text;

import io.ipds.data.DecodedColumn;
import io.ipds.data.RowLocation;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * Fills a CSV column that is kept twice in a row: as numbers, and then as it is spelled. {@link
 * CsvBatches} fills only the later of the two, so the numbers are made here, once for each
 * spelling.
 */
final class SpelledNumbers {
  private final CsvCells cells;
  private final String name;

  /** That of the numbers among the batch's columns. */
  private final int place;

  private List<UTF8String> dictionary = List.of();

  /** The number that each entry of the dictionary spells. */
  private double[] byId = new double[0];

  SpelledNumbers(CsvCells cells, String name, int place) {
    this.cells = cells;
    this.name = name;
    this.place = place;
  }

  void fill(ColumnarBatch batch) {
    DecodedColumn numbers = (DecodedColumn) batch.column(place);
    DecodedColumn spelled = (DecodedColumn) batch.column(place + 1);
    parseNewEntries(spelled.dictionary);
    numbers.clearNulls();
    for (int i = 0; i < batch.numRows(); i++) {
      if (spelled.nulls[i]) {
        numbers.setNull(i);
      } else {
        numbers.numbers[i] = byId[spelled.ids[i]];
        if (Double.isNaN(numbers.numbers[i])) {
          // Taking the row makes its line the one that the message names.
          String cell = batch.getRow(i).getUTF8String(place + 1).toString();
          throw new RowLocation().refuse(i, name, cells.complaint(cell));
        }
      }
    }
  }

  @SuppressWarnings("ReferenceEquality")
  private void parseNewEntries(List<UTF8String> entries) {
    int known = entries == dictionary ? byId.length : 0;
    dictionary = entries;
    byId = Arrays.copyOf(byId, entries.size());
    for (int id = known; id < byId.length; id++) {
      byId[id] = cells.number(entries.get(id).toString());
    }
  }
}
