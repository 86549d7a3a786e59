package io.ipds.data.text;

import io.ipds.data.Names;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;

/**
 * Reads the rows of one split of a CSV file.
 *
 * @param header empty if the files have none
 * @param kept the columns to return, and their {@code types}
 */
record CsvParser(
    char separator,
    int skipLines,
    int titleRows,
    List<String> header,
    List<String> names,
    CsvCells cells,
    int[] kept,
    Type[] types)
    implements TextRows.Parser {
  /** A bound is a number that may be infinite. */
  enum Type {
    TEXT,
    NUMBER,
    BOUND
  }

  CsvParser keeping(int[] columns, Type[] theirTypes) {
    return new CsvParser(
        separator, skipLines, titleRows, header, names, cells, columns, theirTypes);
  }

  @Override
  public Supplier<Optional<Row>> over(Lines lines) {
    CsvRecords records =
        new CsvRecords(lines::next, separator, lines.split().isWhole(), lines::refuse);
    if (lines.split().start() == 0) {
      skipHeader(lines, records);
    }
    return () ->
        Optional.of(records.next()).filter(row -> !row.isEmpty()).map(row -> convert(row, lines));
  }

  private void skipHeader(Lines lines, CsvRecords records) {
    for (int i = 0; i < skipLines; i++) {
      lines.next();
    }
    for (int i = 0; i < titleRows + (header.isEmpty() ? 0 : 1); i++) {
      List<String> row = records.next();
      if (row.isEmpty() || (!header.isEmpty() && spelling(row).equals(spelling(header)))) {
        return;
      }
    }
    if (!header.isEmpty()) {
      throw lines.refuse(
          "the header differs from the first file's: give every file the same columns, in the same order");
    }
  }

  private static List<String> spelling(List<String> row) {
    return row.stream().filter(cell -> !cell.isEmpty()).map(Names::folded).toList();
  }

  private Row convert(List<String> row, Lines lines) {
    if (row.size() != names.size()
        && (row.size() < names.size()
            || row.stream().skip(names.size()).anyMatch(cell -> !cell.isEmpty()))) {
      throw lines.refuse(
          "the row has "
              + row.size()
              + " cell(s), but there are "
              + names.size()
              + " columns. Complete or remove it, quote cells that hold the separator, or set "
              + cells.key()
              + ".separator");
    }
    Object[] values = new Object[kept.length];
    for (int k = 0; k < kept.length; k++) {
      String cell = row.get(kept[k]);
      if (cells.isEmpty(cell)) {
        continue;
      }
      double number = types[k] == Type.TEXT ? 0 : cells.number(cell);
      if (Double.isNaN(number) && types[k] == Type.BOUND) {
        number = Numbers.infinity(cell);
      }
      if (Double.isNaN(number)) {
        throw new Refusal(
            lines.place()
                + ", column '"
                + Names.brief(names.get(kept[k]))
                + "': "
                + cells.complaint(cell));
      }
      values[k] = types[k] == Type.TEXT ? cell : (Object) number;
    }
    return RowFactory.create(values);
  }
}
