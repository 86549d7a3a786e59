package io.ipds.data;

import io.ipds.data.text.Dates;
import java.util.List;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/** One column of a scan, read as {@link Dates}. Blank text is an empty cell. */
public final class DateCell extends Cell {
  private final String column;
  private final boolean holdsDays;
  private final boolean holdsMicros;

  /** The scan must have the column, or if it is of a temporal type its {@link Table#uncastName}. */
  public DateCell(StructType columns, String name) {
    super(columns, scannedName(columns, name));
    column = name;
    DataType type = columns.fields()[ordinal()].dataType();
    holdsDays = type.equals(DataTypes.DateType);
    holdsMicros = Dates.isTemporal(type) && !holdsDays;
  }

  private static String scannedName(StructType columns, String name) {
    return List.of(columns.fieldNames()).contains(Table.uncastName(name))
        ? Table.uncastName(name)
        : name;
  }

  @Override
  public String name() {
    return column;
  }

  @Override
  public boolean isNull(InternalRow row) {
    if (super.isNull(row) || holdsDays || holdsMicros) {
      return super.isNull(row);
    }
    return Dates.isBlank(value(row).toString());
  }

  /** NaN if the cell is no date. */
  @Override
  public double number(InternalRow row) {
    if (holdsDays) {
      return row.getInt(ordinal());
    }
    return holdsMicros ? Dates.ofMicros(row.getLong(ordinal())) : Dates.days(value(row).toString());
  }

  /** Blank text makes it false too, since {@link #hasNull} does not see that. */
  @Override
  public boolean copy(ColumnarBatch batch, int from, int n, double[] out, int at) {
    for (int i = 0; i < n; i++) {
      InternalRow row = batch.getRow(from + i);
      out[at + i] = super.isNull(row) ? Double.NaN : number(row);
      if (Double.isNaN(out[at + i]) && !super.isNull(row)) {
        return false;
      }
    }
    return true;
  }
}
