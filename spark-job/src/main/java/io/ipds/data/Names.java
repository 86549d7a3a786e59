package io.ipds.data;

import io.ipds.solver.Refusal;
import java.math.BigDecimal;
import java.text.Normalizer;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.apache.commons.text.similarity.LevenshteinDistance;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.types.StructType;

/** Matches the names that users type to the ones that exist. */
public final class Names {
  private static final Pattern NUMBER =
      Pattern.compile("-?(0|[1-9]\\d{0,40})(\\.\\d{1,40})?([eE][-+]?\\d{1,3})?");

  private Names() {}

  /** Letter case, and the way that accents are encoded, do not matter. */
  public static String folded(String name) {
    return Normalizer.normalize(name.strip(), Normalizer.Form.NFC).toLowerCase(Locale.ROOT);
  }

  public static Optional<String> find(String name, Collection<String> known) {
    String wanted = folded(name);
    return known.contains(name)
        ? Optional.of(name)
        : known.stream().filter(candidate -> folded(candidate).equals(wanted)).findFirst();
  }

  /** The table's own spelling of a column that a job's key names, if the job may use it. */
  public static String column(String key, String name, StructType schema) {
    String column = spelled(key, name, schema);
    Optional<String> fault = ColumnMarks.fault(schema.apply(column));
    if (fault.isPresent()) {
      throw new Refusal(fault.get());
    }
    return column;
  }

  /** The table's own spelling of any column that a job's key names. */
  public static String spelled(String key, String name, StructType schema) {
    List<String> known = List.of(schema.fieldNames());
    return find(name, known)
        .orElseThrow(
            () ->
                new Refusal(
                    key
                        + ": the data has no column '"
                        + brief(name)
                        + "'. "
                        + suggestion(name, known)));
  }

  /** The same for a column that the table need not have. */
  public static Optional<String> optionalColumn(String name, StructType schema) {
    return find(name, List.of(schema.fieldNames())).map(found -> column(name, found, schema));
  }

  /** A sentence with the nearest known name, or a list if none is near. */
  public static String suggestion(String name, Collection<String> known) {
    ToDoubleFunction<String> distance =
        candidate ->
            LevenshteinDistance.getDefaultInstance().apply(folded(name), folded(candidate))
                * (folded(candidate).contains(folded(name)) ? 0.3 : 1);
    return known.stream()
        .min(Comparator.comparingDouble(distance))
        .filter(nearest -> distance.applyAsDouble(nearest) <= Math.max(2, name.length() / 2))
        .map(nearest -> "Did you mean '" + nearest + "'?")
        .orElse(
            "There are: "
                + known.stream().limit(30).map(Names::brief).collect(Collectors.joining(", "))
                + (known.size() > 30 ? ", ..." : "."));
  }

  /** Users' text, short and on one line, for a message. */
  public static String brief(String text) {
    String plain = text.substring(0, Math.min(60, text.length())).replaceAll("\\p{Cntrl}", " ");
    return text.length() > 60 ? plain + "..." : plain;
  }

  /** The column of exactly this name, whatever dots or quotes it holds. */
  public static Column quoted(String name) {
    return org.apache.spark.sql.functions.col("`" + name.replace("`", "``") + "`");
  }

  /** Refuses a table in which two columns have one name. */
  public static void requireDistinct(String place, List<String> names) {
    Map<String, Integer> seen = new HashMap<>();
    for (int j = 0; j < names.size(); j++) {
      Integer earlier = seen.put(folded(names.get(j)), j);
      if (earlier != null) {
        throw new Refusal(bothNamed(place, earlier, j, names.get(j)));
      }
    }
  }

  static String bothNamed(String place, int first, int second, String name) {
    return place
        + ": columns "
        + (first + 1)
        + " and "
        + (second + 1)
        + " are both named '"
        + brief(name)
        + "': rename one";
  }

  /** Whether a program would write a number so. It would write no leading zero. */
  public static boolean isPlainNumber(String text) {
    return NUMBER.matcher(text).matches();
  }

  /**
   * What the spellings of one level share, as tools write them: True and true, 1 and 1.0, a day
   * with and without its midnight, and the forms of Unicode. 01 is a code, and not 1.
   */
  public static String spelling(String level) {
    String plain =
        Normalizer.normalize(level.strip(), Normalizer.Form.NFC)
            .replaceFirst("^(\\d{4}-\\d\\d-\\d\\d) 00:00:00$", "$1");
    if (plain.equalsIgnoreCase("true") || plain.equalsIgnoreCase("false")) {
      return plain.toLowerCase(Locale.ROOT);
    }
    return isPlainNumber(plain) ? new BigDecimal(plain).stripTrailingZeros().toString() : plain;
  }

  /** A whole number without the ".0" that it gets in a column of floats; other text as it is. */
  public static String withoutPointZero(String text) {
    return text.replaceFirst("^(-?\\d+)[.,]0$", "$1");
  }

  /** A cell as a level or a group's value. A whole number has no ".0", whatever its type. */
  public static String level(Object cell) {
    if (cell instanceof Number number
        && !(cell instanceof Long)
        && number.doubleValue() == Math.rint(number.doubleValue())
        && Math.abs(number.doubleValue()) < 1e15) {
      return Long.toString(number.longValue());
    }
    return cell.toString();
  }
}
