package io.ipds.data.where;

import static java.util.regex.Pattern.CASE_INSENSITIVE;
import static org.apache.spark.sql.functions.col;
import static org.apache.spark.sql.functions.expr;
import static org.apache.spark.sql.functions.lower;
import static org.apache.spark.sql.functions.when;

import io.ipds.data.InferredColumn;
import io.ipds.data.Names;
import io.ipds.data.Table;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StringType;

/**
 * Decides in which form one {@code where} sees each column. A CSV column has the type that Parquet
 * would give it, but stays as it is spelled where the condition treats it as text. Yes, no, true
 * and false match a column in any letter case. All else is Spark's own meaning.
 */
final class ConditionColumns {
  // Pieces of Spark SQL, as regular expressions.
  private static final String TEXT = "(?:'(?:[^'\\\\]|\\\\.)*+'|\"(?:[^\"\\\\]|\\\\.)*+\")";
  private static final String NAME =
      "(?:`(?:[^`]|``)++`|(?<![\\p{L}\\d_.])[\\p{L}_][\\p{L}\\d_]*+)(?!\\s*+[(.])";
  private static final String EQUALS = "\\s*+(?:<=>|==?|!=|<>)\\s*+";
  private static final String OPERATOR =
      "\\s*+(?:[-+*/%<>=!]++|(?:not\\s++)?(?:between|in\\s*+\\())\\s*+";
  private static final String OPERAND = passedThrough(passedThrough(passedThrough(NAME)));

  /** A column that is tested for being some text. */
  private static final String TEXT_TEST =
      String.join(
          "|",
          OPERAND + "(?:" + EQUALS + "|\\s++(?:not\\s++)?like\\s*+)" + TEXT,
          TEXT + EQUALS + OPERAND,
          OPERAND + "\\s++(?:not\\s++)?in\\s*+\\((?:\\s*+(?:" + TEXT + "|null)\\s*+,?)++\\)",
          "\\bnullif\\s*+\\(\\s*+" + OPERAND + "\\s*+,\\s*+" + TEXT,
          "\\bcase\\s++"
              + OPERAND
              + "\\s++when\\s*+"
              + TEXT
              + "(?:"
              + TEXT
              + "|(?!\\bend\\b)[^'\"])*+");

  private static final Pattern TOKEN = sql(TEXT + "|" + NAME);
  private static final Pattern TEST_OR_TOKEN = sql("(" + TEXT_TEST + ")|" + TOKEN.pattern());
  private static final Pattern TRUTH = sql("(['\"])(yes|no|true|false)\\1");

  // What stands before or after a column shows how the condition treats it.
  private static final Pattern NUMBER_BEFORE = sql("(?<![\\w.])[\\d.]++" + OPERATOR + "$");
  private static final Pattern NUMBER_AFTER = sql(OPERATOR + "[-+]?\\.?\\d");
  private static final Pattern QUOTED_FRACTION_AFTER = sql(OPERATOR + "['\"][-+]?\\d*+\\.");
  private static final Pattern TEXT_FUNCTION_BEFORE =
      sql(
          "(?:\\|\\||\\b(?:substr(?:ing)?|left|right|len(?:gth)?|(?:starts|ends)with|contains|concat|string|regexp_\\w+|to_date)\\s*+\\()\\s*+$");
  private static final Pattern TEXT_OPERATOR_AFTER =
      sql("\\s*+(?:\\|\\||(?:not\\s++)?(?:[ir]?like|regexp)\\b|as\\s++string\\b)");

  /** How many characters before a column are looked at. */
  private static final int REACH = 64;

  private static final Pattern FORM_PREFIX = Pattern.compile("ipds (read|typed|spelled|folded) ");

  private final Dataset<Row> frame;
  private final Map<String, InferredColumn> inferred;
  private final String condition;
  private final List<String> names;

  /** The columns that are added to the frame or replaced, for as long as the condition needs. */
  private final Map<String, Column> forms = new LinkedHashMap<>();

  /** The frame must have the {@link Table#spelledName} of each inferred column. */
  ConditionColumns(Dataset<Row> frame, Map<String, InferredColumn> inferred, String condition) {
    this.frame = frame;
    this.inferred = inferred;
    this.condition = condition;
    names = WhereConditions.mentioned(condition, List.of(frame.columns()));
  }

  private static Pattern sql(String expression) {
    return Pattern.compile(expression, CASE_INSENSITIVE | Pattern.DOTALL);
  }

  /** An operand by itself, or inside a function that leaves a word what it is. */
  private static String passedThrough(String operand) {
    return "(?:\\b(?:[lr]?trim|lower|lcase|string|coalesce|nvl|ifnull)\\s*+\\((?:\\s*+(?:"
        + operand
        + "|"
        + TEXT
        + ")\\s*+,?)++\\)|\\bcast\\s*+\\(\\s*+"
        + NAME
        + "\\s++as\\s++string\\s*+\\)|"
        + NAME
        + ")";
  }

  /** One of Spark's messages, with each column under the name that the user knows. */
  static String withOwnNames(String message) {
    return FORM_PREFIX.matcher(message).replaceAll("");
  }

  /** The frame as it was, with the condition's value as one more column. */
  Dataset<Row> evaluatedAs(String result) {
    String rewritten = replaced(TEST_OR_TOKEN, condition, this::rewritten);
    Map<String, Column> restored = new LinkedHashMap<>();
    for (String name : names) {
      InferredColumn typed = inferred.get(name);
      // A code such as 01 stays text, if the job says that it is one.
      if (typed != null && (typed.isFlag() || typed.keepsSpelling() || !isText(name))) {
        restored.put(name, col(asRead(name)));
        forms.put(name, typed.cells());
      }
    }
    return frame
        .withColumns(forms)
        .withColumn(result, expr(rewritten))
        .withColumns(restored)
        .drop(forms.keySet().stream().filter(form -> !names.contains(form)).toArray(String[]::new));
  }

  private static String replaced(Pattern pattern, String text, Function<MatchResult, String> by) {
    return pattern.matcher(text).replaceAll(match -> Matcher.quoteReplacement(by.apply(match)));
  }

  private String rewritten(MatchResult match) {
    String test = match.group(1);
    if (test == null) {
      return column(match.group())
          .flatMap(name -> byUse(name, match.start(), match.end()))
          .orElse(match.group());
    }
    boolean testsTruth = TRUTH.matcher(test).find();
    int offset = match.start();
    return replaced(
        TOKEN,
        test,
        token -> {
          if (TRUTH.matcher(token.group()).matches()) {
            return token.group().toLowerCase(Locale.ROOT);
          }
          return column(token.group())
              .flatMap(
                  name ->
                      isText(name)
                          ? Optional.of(testsTruth ? withTruthInLowerCase(name) : asRead(name))
                          : byUse(name, offset + token.start(), offset + token.end()))
              .orElse(token.group());
        });
  }

  private Optional<String> column(String token) {
    return Names.find(
        token.startsWith("`") ? token.substring(1, token.length() - 1).replace("``", "`") : token,
        names);
  }

  private boolean isText(String name) {
    return frame.schema().apply(name).dataType() instanceof StringType;
  }

  /** Another form for an inferred column, if its use at this place of the condition needs one. */
  private Optional<String> byUse(String name, int from, int to) {
    InferredColumn typed = inferred.get(name);
    if (typed == null) {
      return Optional.empty();
    }
    boolean isUsedAsText = precedes(TEXT_FUNCTION_BEFORE, from) || follows(TEXT_OPERATOR_AFTER, to);
    if (typed.isFlag()) {
      return isUsedAsText ? Optional.of(asRead(name)) : Optional.empty();
    }
    if (isText(name)) {
      return precedes(NUMBER_BEFORE, from) || follows(NUMBER_AFTER, to)
          ? Optional.of(added("ipds typed " + name, typed.cells()))
          : Optional.empty();
    }
    // Spark would cast '1.5' to a whole number, and fail.
    if (follows(QUOTED_FRACTION_AFTER, to)) {
      return Optional.of(asRead(name));
    }
    return isUsedAsText && !typed.keepsSpelling()
        ? Optional.of(quoted(Table.spelledName(name)))
        : Optional.empty();
  }

  private boolean precedes(Pattern pattern, int place) {
    return pattern.matcher(condition).region(Math.max(0, place - REACH), place).find();
  }

  private boolean follows(Pattern pattern, int place) {
    return pattern.matcher(condition).region(place, condition.length()).lookingAt();
  }

  private String asRead(String name) {
    return added("ipds read " + name, Names.quoted(name));
  }

  private String withTruthInLowerCase(String name) {
    Column cells = Names.quoted(name);
    return added(
        "ipds folded " + name,
        when(lower(cells).rlike("^(yes|no|true|false)$"), lower(cells)).otherwise(cells));
  }

  /** Returns the new column's name as SQL has it. */
  private String added(String name, Column cells) {
    forms.put(name, cells);
    return quoted(name);
  }

  private static String quoted(String name) {
    return "`" + name.replace("`", "``") + "`";
  }
}
