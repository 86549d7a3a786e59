package io.ipds.data;

import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.spark.sql.types.Metadata;
import org.apache.spark.sql.types.MetadataBuilder;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/** What a reader knows of a column besides its type. It is kept in the column's metadata. */
public final class ColumnMarks {
  private static final String FAULT = "ipds.fault";
  private static final String STORED_NAME = "ipds.storedName";
  private static final String UNREAD = "ipds.unread";
  private static final String INDEX = "ipds.index";
  private static final String DIGITS = "ipds.digits";

  /** What pandas calls an index that has no name, in Parquet and after a round through CSV. */
  private static final Pattern UNNAMED_INDEX = Pattern.compile("__index_level_\\d+__|Unnamed: 0");

  private ColumnMarks() {}

  private static StructField marked(
      StructField field, String name, UnaryOperator<MetadataBuilder> mark) {
    Metadata marks = mark.apply(new MetadataBuilder().withMetadata(field.metadata())).build();
    return new StructField(name, field.dataType(), true, marks);
  }

  /** Columns that share a name get names of their own, and are refused only if they are used. */
  public static StructType twins(String place, StructType schema) {
    StructField[] stored = schema.fields();
    StructField[] fields = stored.clone();
    Set<String> taken =
        Arrays.stream(schema.fieldNames())
            .map(Names::folded)
            .collect(Collectors.toCollection(HashSet::new));
    Map<String, Integer> firsts = new HashMap<>();
    for (int j = 0; j < stored.length; j++) {
      String name = stored[j].name();
      Integer first = firsts.putIfAbsent(Names.folded(name), j);
      if (first != null) {
        String fault = Names.bothNamed(place, first, j, name);
        String own = name;
        while (!taken.add(Names.folded(own))) {
          own += "_" + (j + 1);
        }
        fields[first] =
            marked(stored[first], stored[first].name(), marks -> marks.putString(FAULT, fault));
        fields[j] =
            marked(
                stored[j],
                own,
                marks -> marks.putString(FAULT, fault).putString(STORED_NAME, name));
      }
    }
    return new StructType(fields);
  }

  /** The column's name in its file. */
  public static String storedName(StructField field) {
    return field.metadata().contains(STORED_NAME)
        ? field.metadata().getString(STORED_NAME)
        : field.name();
  }

  /** A column whose cells cannot be read, and stand empty. */
  public static StructField unread(StructField field, String fault) {
    return marked(
        field, field.name(), marks -> marks.putString(FAULT, fault).putBoolean(UNREAD, true));
  }

  public static boolean isUnread(StructField field) {
    return field.metadata().contains(UNREAD);
  }

  /** Why a job may not use the column. */
  public static Optional<String> fault(StructField field) {
    return field.metadata().contains(FAULT)
        ? Optional.of(field.metadata().getString(FAULT))
        : Optional.empty();
  }

  /** A column that names the rows, as a pandas index and R's row names do. */
  public static StructField index(StructField field) {
    return marked(field, field.name(), marks -> marks.putBoolean(INDEX, true));
  }

  /** Such a column is a feature only if the job lists it. */
  public static boolean isIndex(StructField field) {
    return field.metadata().contains(INDEX) || UNNAMED_INDEX.matcher(field.name()).matches();
  }

  /** A column of codes that could be read as numbers too, such as 01 and 02. */
  static StructField digits(StructField field) {
    return marked(field, field.name(), marks -> marks.putBoolean(DIGITS, true));
  }

  public static boolean isDigits(StructField field) {
    return field.metadata().contains(DIGITS);
  }
}
