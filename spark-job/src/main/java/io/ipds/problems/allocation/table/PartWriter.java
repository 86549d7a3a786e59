package io.ipds.problems.allocation.table;

import io.ipds.data.Cell;
import io.ipds.data.text.CellText;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.ParquetParts;
import io.ipds.solver.Refusal;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Serializable;
import java.io.Writer;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.catalyst.expressions.GenericInternalRow;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.unsafe.types.UTF8String;
import org.jspecify.annotations.Nullable;

/**
 * Writes the chosen rows of one input partition.
 *
 * @param columns those to copy, by their names in the scan
 * @param header their names in the output, and then those of the row's number and its share
 * @param csvText how a CSV file holds text; null for Parquet, since an Optional cannot be
 *     serialized
 */
record PartWriter(
    String folder,
    List<String> columns,
    List<String> header,
    String objective,
    @Nullable CellText csvText)
    implements Serializable {
  /** A partition as its reader gives it, in rows or in batches. */
  record Input(int partition, StructType schema, Iterator<?> rows) {}

  private record Chosen(long place, long number, double share, double value) {}

  /** Returns how many rows it wrote. */
  long write(Configuration hadoop, Input input, RowNumbers numbers, List<ChosenRows.Picks> picks) {
    List<Chosen> chosen = new ArrayList<>();
    for (ChosenRows.Picks own : picks) {
      for (int k = 0; k < own.numbers.length; k++) {
        chosen.add(
            new Chosen(
                numbers.place(own.numbers[k]), own.numbers[k], own.shares[k], own.values[k]));
      }
    }
    chosen.sort(Comparator.comparingLong(Chosen::place));
    StructType schema = new StructType();
    for (int j = 0; j < header.size(); j++) {
      schema =
          schema.add(
              header.get(j),
              j < columns.size()
                  ? input.schema().apply(columns.get(j)).dataType()
                  : j == columns.size() ? DataTypes.LongType : DataTypes.DoubleType);
    }
    StructType written = schema;
    Iterator<InternalRow> rows = rows(input, chosen.iterator());
    new Folder(hadoop, folder)
        .writeOnce(
            String.format(
                Locale.ROOT,
                "part-%06d.%s",
                input.partition(),
                csvText == null ? "snappy.parquet" : "csv"),
            out -> {
              if (csvText == null) {
                ParquetParts.write(out, written, rows);
              } else {
                writeCsv(out, written, rows, csvText);
              }
            });
    return chosen.size();
  }

  /** Each is valid until the next is asked for. */
  private Iterator<InternalRow> rows(Input input, Iterator<Chosen> chosen) {
    int[] ordinals = columns.stream().mapToInt(input.schema()::fieldIndex).toArray();
    Cell value = new Cell(input.schema(), objective);
    return new Iterator<>() {
      /** The latest row or batch, and the place after its last row. */
      private Object current = this;

      private long end;

      @Override
      public boolean hasNext() {
        return chosen.hasNext();
      }

      @Override
      public InternalRow next() {
        Chosen wanted = chosen.next();
        while (end <= wanted.place()) {
          requireSameRows(input.rows().hasNext());
          current = input.rows().next();
          end += current instanceof ColumnarBatch batch ? batch.numRows() : 1;
        }
        InternalRow row =
            current instanceof ColumnarBatch batch
                ? batch.getRow((int) (wanted.place() - end + batch.numRows()))
                : (InternalRow) current;
        requireSameRows(
            !value.isNull(row) && Math.abs(value.number(row)) == Math.abs(wanted.value()));
        Object[] cells = new Object[header.size()];
        for (int j = 0; j < ordinals.length; j++) {
          cells[j] =
              row.isNullAt(ordinals[j])
                  ? null
                  : row.get(ordinals[j], input.schema().fields()[ordinals[j]].dataType());
        }
        cells[ordinals.length] = wanted.number();
        cells[ordinals.length + 1] = wanted.share();
        return new GenericInternalRow(cells);
      }
    };
  }

  private static void requireSameRows(boolean areSame) {
    if (!areSame) {
      throw new Refusal(
          "the data gave other rows, or another order, when it was read again to write the answer: save it to files first, and do not change them during the run");
    }
  }

  private static void writeCsv(
      OutputStream out, StructType schema, Iterator<InternalRow> rows, CellText text)
      throws IOException {
    Writer writer = new OutputStreamWriter(out, StandardCharsets.UTF_8);
    StructField[] fields = schema.fields();
    while (rows.hasNext()) {
      InternalRow row = rows.next();
      List<Object> cells = new ArrayList<>(fields.length);
      for (int j = 0; j < fields.length; j++) {
        Object cell = row.isNullAt(j) ? "" : row.get(j, fields[j].dataType());
        cells.add(cell instanceof UTF8String ? cell.toString() : cell);
      }
      cells.set(
          fields.length - 1,
          row.getDouble(fields.length - 1) == 1 ? "1" : cells.get(fields.length - 1));
      writer.write(CsvFile.line(cells, text));
    }
    writer.flush();
  }
}
