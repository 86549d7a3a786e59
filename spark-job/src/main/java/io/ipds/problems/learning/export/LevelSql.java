package io.ipds.problems.learning.export;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ipds.data.Names;
import java.text.Normalizer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds which of a text column's levels a cell is: the one that it equals, or else one with the
 * same {@link Names#spelling}. What a database cannot convert, the SQL lists as further keys.
 */
final class LevelSql {
  /** From here on, whole numbers are ids: two of them may be one double, so they match as text. */
  static final double LONG_NUMBER = 1e15;

  /**
   * A literal: the forms of {@link Names#isPlainNumber} with fewer digits before the point than
   * {@link #LONG_NUMBER} has, and with an exponent that cannot overflow.
   */
  static final String NUMBER =
      "'^-{0,1}(0|[1-9][0-9]{0,14})([.][0-9]{1,40}){0,1}([eE][-+]{0,1}[0-9]{1,2}){0,1}$'";

  /** What {@link String#strip} takes off. */
  private static final String BLANKS =
      IntStream.rangeClosed(0, Character.MAX_VALUE)
          .filter(Character::isWhitespace)
          .mapToObj(Character::toString)
          .collect(Collectors.joining());

  private static final Pattern DAY = Pattern.compile("\\d{4}-\\d\\d-\\d\\d");

  /** A search ends at this many keys, which the database then compares one by one. */
  private static final int KEYS_OF_A_LEAF = 32;

  private static final Comparator<String> BY_BYTES =
      Comparator.comparing(text -> text.getBytes(UTF_8), Arrays::compareUnsigned);

  private final Dialect dialect;
  private final Query query;
  private final List<String> levels = new ArrayList<>();

  // The places of the levels, in the order in which a cell is looked up.
  private final NavigableMap<String, Integer> byText = new TreeMap<>(BY_BYTES);
  private final NavigableMap<String, Integer> byTrimmedText = new TreeMap<>(BY_BYTES);
  private final NavigableMap<String, Integer> byLowerCase = new TreeMap<>(BY_BYTES);
  private final NavigableMap<Double, Integer> byNumber = new TreeMap<>();

  private LevelSql(Dialect dialect, Query query) {
    this.dialect = dialect;
    this.query = query;
  }

  /** Any term that knows only these levels treats a cell as it treats the cell's level here. */
  static Coding coding(Dialect dialect, Query query, String cell, Set<String> known) {
    LevelSql sql = new LevelSql(dialect, query);
    known.stream()
        .filter(dialect::canHold)
        .collect(Collectors.groupingBy(Names::spelling, LinkedHashMap::new, Collectors.toList()))
        .forEach(sql::add);
    return new Coding(sql.levels.isEmpty() ? "NULL" : sql.place(cell), sql.levels);
  }

  /** Adds the levels that share one spelling. */
  private void add(String spelling, List<String> alike) {
    String standIn = alike.get(0);
    if (alike.size() > 1) {
      for (String level : alike) {
        levels.add(level);
        byText.put(level, levels.size());
      }
      // A cell that equals none of them is like any other such text, for instance a padded one.
      while (alike.contains(standIn)) {
        standIn += " ";
      }
    }
    levels.add(standIn);
    int place = levels.size();
    boolean canCompose = dialect.composed(dialect.text(spelling)).isPresent();
    for (String level : alike) {
      String trimmed = level.strip();
      String composed = Normalizer.normalize(trimmed, Normalizer.Form.NFC);
      byTrimmedText.put(composed, place);
      if (!canCompose) {
        byTrimmedText.put(trimmed, place);
        byTrimmedText.put(Normalizer.normalize(trimmed, Normalizer.Form.NFD), place);
      }
      if (Names.isPlainNumber(trimmed)) {
        addNumber(trimmed, place);
      }
    }
    if (DAY.matcher(spelling).matches()) {
      byTrimmedText.put(spelling, place);
      byTrimmedText.put(spelling + " 00:00:00", place);
    } else if (spelling.equals("true") || spelling.equals("false")) {
      byLowerCase.put(spelling, place);
      if (dialect.lacksBooleans()) {
        byNumber.putIfAbsent(spelling.equals("true") ? 1.0 : 0.0, place);
      }
    }
  }

  private void addNumber(String level, int place) {
    // Adding 0 turns -0 into 0.
    double number = Double.parseDouble(level) + 0.0;
    if (Math.abs(number) < LONG_NUMBER
        || (Double.isFinite(number) && Names.folded(level).contains("e"))) {
      byNumber.put(number, place);
    }
  }

  private String place(String cell) {
    String text = dialect.readText(cell);
    String trimmed = dialect.trim(text, dialect.text(BLANKS));
    boolean isAscii =
        byTrimmedText.keySet().stream().allMatch(key -> key.chars().allMatch(c -> c < 128));
    Optional<String> composed = isAscii ? Optional.empty() : dialect.composed(trimmed);
    String key = query.define("text", composed.orElse(trimmed));
    List<String> attempts = new ArrayList<>();
    if (!byText.isEmpty()) {
      attempts.add(find(query.define("text", text), byText, dialect::text));
    }
    attempts.add(find(key, byTrimmedText, dialect::text));
    if (!byLowerCase.isEmpty()) {
      attempts.add(find("lower(" + key + ")", byLowerCase, dialect::text));
    }
    if (!byNumber.isEmpty()) {
      String number = query.define("number", dialect.spelledNumber(key));
      attempts.add(find(number, byNumber, dialect::exactNumber));
    }
    return query.define("level", Sql.grouped(attempts, group -> Sql.call("coalesce", group)));
  }

  /** The place that belongs to the subject, or NULL. The keys are in the database's order. */
  private <K> String find(
      String subject, NavigableMap<K, Integer> places, Function<K, String> literal) {
    List<List<Map.Entry<K, Integer>>> leaves =
        Sql.chunks(List.copyOf(places.entrySet()), KEYS_OF_A_LEAF);
    return Sql.search(
        leaves.stream()
            .map(
                leaf ->
                    dialect.lookUp(
                        subject,
                        leaf.stream().map(entry -> literal.apply(entry.getKey())).toList(),
                        leaf.stream().map(entry -> entry.getValue().toString()).toList()))
            .toList(),
        k -> subject + " < " + literal.apply(leaves.get(k + 1).get(0).getKey()));
  }
}
