package io.ipds.data.text;

import io.ipds.data.Names;
import java.util.Collection;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * Dates and timestamps as numbers: the days since 1970-01-01 00:00. A time without a zone counts as
 * it is written. One with a zone, which Spark's timestamp type is too, counts in UTC. So neither
 * the machine's zone nor the session's matters.
 */
public final class Dates {
  static final long MICROS_OF_A_DAY = 86_400_000_000L;

  /** The most values of a column that {@link #areMost} reads. */
  private static final int MAX_JUDGED = 1000;

  private Dates() {}

  /** Whether it is one of Spark's types for dates and timestamps. */
  public static boolean isTemporal(DataType type) {
    return type.equals(DataTypes.DateType)
        || type.equals(DataTypes.TimestampType)
        || type.equals(DataTypes.TimestampNTZType);
  }

  /** Whether over half of these different texts are dates. */
  public static boolean areMost(Collection<String> texts) {
    return texts.stream()
            .limit(MAX_JUDGED)
            .filter(text -> !isBlank(text))
            .mapToInt(text -> Double.isNaN(DateText.days(text)) ? -1 : 1)
            .sum()
        > 0;
  }

  public static boolean isBlank(String text) {
    return text.trim().isEmpty();
  }

  public static double ofMicros(long micros) {
    return (double) micros / MICROS_OF_A_DAY;
  }

  /**
   * The column in a form that {@link #days} reads, and null where it is blank. Spark would hand its
   * own types to a function in the machine's zone.
   */
  public static Column portable(StructField field) {
    Column cells = Names.quoted(field.name());
    if (field.dataType().equals(DataTypes.TimestampType)) {
      return functions.unix_micros(cells);
    }
    Column text = cells.cast("string");
    return functions.when(text.rlike("[^\\x00-\\x20]"), text);
  }

  /** From a cell of a {@link #portable} column. NaN if it is no date. */
  public static double days(Object cell) {
    return cell instanceof Long micros ? ofMicros(micros) : DateText.days(cell.toString());
  }

  /** Why a cell of a column of dates is refused. */
  public static String complaint(Object cell) {
    return "'"
        + Names.brief(cell.toString())
        + "' is no date, though the column is read as dates. Write it as 2024-03-01 or 2024-03-01 14:30:00, or leave the cell empty; in a CSV file, data.missing-values can list it as empty";
  }
}
