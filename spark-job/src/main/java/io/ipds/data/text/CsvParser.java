package io.ipds.data.text;

import io.ipds.data.FolderColumns;
import io.ipds.data.Names;
import io.ipds.solver.Refusal;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;

/**
 * Reads the rows of one split of a CSV file.
 *
 * @param header empty if the files have none
 * @param names the files' columns, after which come the {@code folderColumns}
 * @param kept the columns to return, and their {@code types}
 */
record CsvParser(
    char separator,
    Escape escape,
    int skipLines,
    int titleRows,
    List<String> header,
    List<String> names,
    List<String> folderColumns,
    CsvCells cells,
    CellText text,
    int[] kept,
    Type[] types)
    implements TextRows.Parser {
  /** A bound is a number that may be infinite. Typed text is never taken for an empty cell. */
  enum Type {
    TEXT,
    TYPED,
    NUMBER,
    BOUND;

    boolean isText() {
      return this == TEXT || this == TYPED;
    }
  }

  CsvParser keeping(int[] columns, Type[] theirTypes) {
    return new CsvParser(
        separator,
        escape,
        skipLines,
        titleRows,
        header,
        names,
        folderColumns,
        cells,
        text,
        columns,
        theirTypes);
  }

  @Override
  public Supplier<Optional<Row>> over(Lines lines) {
    CsvRecords records =
        new CsvRecords(lines::next, separator, escape, lines.split().isWhole(), lines::refuse);
    if (lines.split().start() == 0) {
      skipHeader(lines, records);
    }
    List<String> folderCells =
        folderColumns.stream()
            .map(name -> FolderColumns.cell(lines.split().file(), name).orElse(""))
            .toList();
    return () ->
        Optional.of(records.next())
            .filter(row -> !row.isEmpty())
            .map(row -> convert(row, folderCells, lines));
  }

  @Override
  public Iterator<Object> forScan(Lines lines, StructType columns) {
    // A column that comes from the folders is filled both times.
    List<SpelledNumbers> keptTwice =
        IntStream.range(1, kept.length)
            .filter(k -> kept[k] == kept[k - 1] && kept[k] < names.size())
            .mapToObj(k -> new SpelledNumbers(cells, columns.fields()[k - 1].name(), k - 1))
            .toList();
    return TextRows.until(
        lines,
        () -> new CsvBatches(this, lines, columns)::next,
        batch -> {
          keptTwice.forEach(column -> column.fill(batch));
          return batch;
        });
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
      if (header.isEmpty() && !CsvShape.isOneText(row)) {
        throw lines.refuse(
            "this is a row of data, where the first file has a title: give every file the same title, or none");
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

  private Row convert(List<String> row, List<String> folderCells, Lines lines) {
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
      boolean inFile = kept[k] < names.size();
      String cell = inFile ? row.get(kept[k]) : folderCells.get(kept[k] - names.size());
      if (isEmpty(k, cell)) {
        continue;
      }
      if (types[k].isText()) {
        values[k] = text.read(cell);
      } else {
        values[k] = inFile ? number(cell, k, lines) : Numbers.parse(cell, '.');
      }
    }
    return RowFactory.create(values);
  }

  /** For the cell of kept column k. */
  boolean isEmpty(int k, String cell) {
    return types[k] == Type.TYPED ? cell.isEmpty() : cells.isEmpty(cell);
  }

  private double number(String cell, int k, Lines lines) {
    double number = cells.number(cell);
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
    return number;
  }
}
