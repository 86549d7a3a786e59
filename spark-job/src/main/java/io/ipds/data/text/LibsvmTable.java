package io.ipds.data.text;

import io.ipds.data.DataFile;
import io.ipds.data.Names;
import io.ipds.engine.LazySpark;
import io.ipds.problems.learning.features.Inputs;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructType;

/**
 * LIBSVM files: a label, then index:value pairs. The pairs become one sparse vector column, and any
 * index can be had as a numeric column of its own too.
 */
public final class LibsvmTable extends TextTable {
  private static final String LABEL = "label";
  public static final String FEATURES = "features";

  public LibsvmTable(LazySpark spark, List<DataFile> files) {
    super(spark, files);
  }

  @Override
  public StructType schema() {
    return schemaWith(new int[0]);
  }

  /** Whether this names one of the numbered columns. */
  public static boolean isIndex(String name) {
    return name.matches("0|[1-9]\\d{0,7}");
  }

  private static StructType schemaWith(int[] indices) {
    StructType schema =
        new StructType().add(LABEL, DataTypes.DoubleType).add(FEATURES, SQLDataTypes.VectorType());
    for (int index : indices) {
      schema = schema.add(Integer.toString(index), DataTypes.DoubleType);
    }
    return schema;
  }

  /** Indices that are wanted as text are left out of the vector, as they are not numbers. */
  @Override
  public TextRows rows(Set<String> columns, Set<String> asText) {
    int[] indices = indices(columns);
    int[] excluded = indices(asText);
    return new TextRows(
        spark,
        files,
        Optional.empty(),
        true,
        schemaWith(indices),
        lines -> () -> next(lines, indices, excluded));
  }

  private static int[] indices(Set<String> names) {
    return names.stream()
        .filter(LibsvmTable::isIndex)
        .mapToInt(Integer::parseInt)
        .sorted()
        .toArray();
  }

  private static Optional<Row> next(Lines lines, int[] wanted, int[] excluded) {
    for (String line = lines.next(); line != null; line = lines.next()) {
      int comment = line.indexOf('#');
      String text = (comment < 0 ? line : line.substring(0, comment)).trim();
      if (!text.isEmpty()) {
        return Optional.of(parse(text, lines, wanted, excluded));
      }
    }
    return Optional.empty();
  }

  private static int wordEnd(String text, int from) {
    int at = from;
    while (at < text.length() && text.charAt(at) > ' ') {
      at++;
    }
    return at;
  }

  private static Row parse(String text, Lines lines, int[] wanted, int[] excluded) {
    int end = wordEnd(text, 0);
    double label = Numbers.parse(text, 0, end, '.');
    if (Double.isNaN(label)) {
      throw lines.refuse(
          "the line must begin with a numeric label, not '"
              + Names.brief(text.substring(0, end))
              + "'");
    }
    int max = (int) text.chars().filter(c -> c == ':').count();
    // Each key holds an index above its place in the line, so that sorting keeps them together.
    long[] keys = new long[max];
    double[] values = new double[max];
    int count = 0;
    for (int at = end + 1; at < text.length(); at = end + 1) {
      end = wordEnd(text, at);
      if (end == at || text.startsWith("qid:", at)) {
        continue;
      }
      int colon = text.indexOf(':', at);
      double index = colon < 0 || colon > end ? Double.NaN : Numbers.parse(text, at, colon, '.');
      double value = Double.isNaN(index) ? Double.NaN : Numbers.parse(text, colon + 1, end, '.');
      if (Double.isNaN(value) || index < 0 || index != Math.rint(index)) {
        throw lines.refuse(
            "'"
                + Names.brief(text.substring(at, end))
                + "' must be index:value, with a whole index and a finite value");
      }
      if (index >= Inputs.MAX_FEATURES) {
        throw lines.refuse(
            "index "
                + (long) index
                + " is over the limit of "
                + Inputs.MAX_FEATURES
                + ": renumber the features, or hash them to fewer");
      }
      keys[count] = (long) index << 32 | count;
      values[count++] = value;
    }
    long[] sorted = Arrays.copyOf(keys, count);
    Arrays.sort(sorted);
    return row(label, sorted, values, lines, wanted, excluded);
  }

  private static Row row(
      double label, long[] keys, double[] unsorted, Lines lines, int[] wanted, int[] excluded) {
    int[] indices = new int[keys.length];
    double[] values = new double[keys.length];
    for (int k = 0; k < keys.length; k++) {
      indices[k] = (int) (keys[k] >> 32);
      values[k] = unsorted[(int) keys[k]];
      if (k > 0 && indices[k] == indices[k - 1]) {
        throw lines.refuse("index " + indices[k] + " occurs twice: keep one");
      }
    }
    Object[] cells = new Object[2 + wanted.length];
    for (int k = 0; k < wanted.length; k++) {
      int at = Arrays.binarySearch(indices, wanted[k]);
      cells[2 + k] = at < 0 ? 0.0 : values[at];
      if (at >= 0 && Arrays.binarySearch(excluded, wanted[k]) >= 0) {
        values[at] = 0;
      }
    }
    cells[0] = label;
    cells[1] = new SparseVector(Inputs.MAX_FEATURES, indices, values);
    return RowFactory.create(cells);
  }
}
