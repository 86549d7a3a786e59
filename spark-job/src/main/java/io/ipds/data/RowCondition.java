package io.ipds.data;

import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.sql.catalyst.InternalRow;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;
import org.apache.spark.unsafe.types.UTF8String;

/**
 * A simple condition of Spark SQL, which is evaluated without starting that. A row meets it only if
 * it is true, and not if a null leaves it unknown.
 */
public sealed interface RowCondition extends Serializable {
  /** SQL's three values, in the order in which AND is the least and OR the greatest. */
  byte FALSE = 0;

  byte UNKNOWN = 1;
  byte TRUE = 2;

  /** The condition on the rows of one scan. */
  interface Truth {
    byte of(InternalRow row);

    /** The same for n rows of a batch. */
    default byte[] of(ColumnarBatch batch, int from, int n) {
      byte[] truths = new byte[n];
      for (int i = 0; i < n; i++) {
        truths[i] = of(batch.getRow(from + i));
      }
      return truths;
    }
  }

  List<String> columns();

  Truth on(StructType schema);

  /** For a boolean column. */
  static RowCondition isTrue(String column) {
    return new Compares(column, 0, false, false, true);
  }

  /**
   * Whether a number is below, at or above a bound, in any combination. As in Spark, NaN is above
   * everything.
   */
  record Compares(String column, double bound, boolean below, boolean at, boolean above)
      implements RowCondition {
    @Override
    public List<String> columns() {
      return List.of(column);
    }

    private byte ofValue(double value) {
      return (value < bound ? below : value == bound ? at : above) ? TRUE : FALSE;
    }

    @Override
    public Truth on(StructType schema) {
      Cell cell = new Cell(schema, column);
      return new Truth() {
        @Override
        public byte of(InternalRow row) {
          return cell.isNull(row) ? UNKNOWN : ofValue(cell.number(row));
        }

        @Override
        public byte[] of(ColumnarBatch batch, int from, int n) {
          if (!(batch.column(cell.ordinal()) instanceof DecodedColumn cells)) {
            return Truth.super.of(batch, from, n);
          }
          byte[] truths = new byte[n];
          for (int i = 0; i < n; i++) {
            truths[i] = cells.nulls[from + i] ? UNKNOWN : ofValue(cells.numbers[from + i]);
          }
          return truths;
        }
      };
    }
  }

  /** Yes, no, true and false match in any letter case. */
  record IsText(String column, String text) implements RowCondition {
    @Override
    public List<String> columns() {
      return List.of(column);
    }

    @Override
    public Truth on(StructType schema) {
      Cell cell = new Cell(schema, column);
      UTF8String wanted = UTF8String.fromString(text);
      boolean ignoresCase = text.matches("(?i)yes|no|true|false");
      return new Truth() {
        @Override
        public byte of(InternalRow row) {
          if (cell.isNull(row)) {
            return UNKNOWN;
          }
          UTF8String value = (UTF8String) cell.value(row);
          return wanted.equals(value)
                  || (ignoresCase
                      && value.numBytes() == text.length()
                      && value.toString().equalsIgnoreCase(text))
              ? TRUE
              : FALSE;
        }

        /** Compares each entry of the dictionary once. */
        @Override
        public byte[] of(ColumnarBatch batch, int from, int n) {
          if (!(batch.column(cell.ordinal()) instanceof DecodedColumn cells)) {
            return Truth.super.of(batch, from, n);
          }
          byte[] byId = new byte[cells.dictionary.size()];
          Arrays.fill(byId, UNKNOWN);
          byte[] truths = new byte[n];
          for (int i = 0; i < n; i++) {
            int id = cells.ids[from + i];
            if (!cells.nulls[from + i] && byId[id] == UNKNOWN) {
              byId[id] = of(batch.getRow(from + i));
            }
            truths[i] = cells.nulls[from + i] ? UNKNOWN : byId[id];
          }
          return truths;
        }
      };
    }
  }

  /** Never unknown. */
  record IsNull(String column) implements RowCondition {
    @Override
    public List<String> columns() {
      return List.of(column);
    }

    @Override
    public Truth on(StructType schema) {
      Cell cell = new Cell(schema, column);
      return row -> cell.isNull(row) ? TRUE : FALSE;
    }
  }

  /** Unknown stays unknown. */
  record Not(RowCondition inner) implements RowCondition {
    @Override
    public List<String> columns() {
      return inner.columns();
    }

    @Override
    public Truth on(StructType schema) {
      Truth own = inner.on(schema);
      return new Truth() {
        @Override
        public byte of(InternalRow row) {
          return (byte) (TRUE - own.of(row));
        }

        @Override
        public byte[] of(ColumnarBatch batch, int from, int n) {
          byte[] truths = own.of(batch, from, n);
          for (int i = 0; i < n; i++) {
            truths[i] = (byte) (TRUE - truths[i]);
          }
          return truths;
        }
      };
    }
  }

  /** AND, or else OR, of at least one part. */
  record Joined(boolean needsAll, List<RowCondition> parts) implements RowCondition {
    @Override
    public List<String> columns() {
      return parts.stream().flatMap(part -> part.columns().stream()).toList();
    }

    private byte join(byte first, byte second) {
      return (byte) (needsAll ? Math.min(first, second) : Math.max(first, second));
    }

    @Override
    public Truth on(StructType schema) {
      List<Truth> each = parts.stream().map(part -> part.on(schema)).toList();
      return new Truth() {
        @Override
        public byte of(InternalRow row) {
          byte truth = each.get(0).of(row);
          for (int k = 1; k < each.size(); k++) {
            truth = join(truth, each.get(k).of(row));
          }
          return truth;
        }

        @Override
        public byte[] of(ColumnarBatch batch, int from, int n) {
          byte[] truths = each.get(0).of(batch, from, n);
          for (int k = 1; k < each.size(); k++) {
            byte[] next = each.get(k).of(batch, from, n);
            for (int i = 0; i < n; i++) {
              truths[i] = join(truths[i], next[i]);
            }
          }
          return truths;
        }
      };
    }
  }
}
