package io.ipds.problems.learning.starter;

import com.typesafe.config.Config;
import com.typesafe.config.ConfigRenderOptions;
import com.typesafe.config.ConfigUtil;
import io.ipds.data.Cell;
import io.ipds.data.ColumnMarks;
import io.ipds.data.Names;
import io.ipds.data.Table;
import io.ipds.data.text.Dates;
import io.ipds.output.ResultSummary;
import io.ipds.output.report.Digits;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.load.ClassLabels;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.solver.Refusal;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.spark.sql.types.ArrayType;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.MapType;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * The text of a learning job that solves as it stands, with comments on each choice and on what to
 * try next.
 */
public final class StarterJob {
  private static final int MAX_GROUPS = 12;
  private static final int MAX_DESCRIBED = 100;

  /** From this many rows on, some are held out. */
  private static final int ENOUGH_ROWS = 100;

  private final StringBuilder text = new StringBuilder();
  private final ColumnProfile label;
  private final List<ColumnProfile> others;

  /** The columns that are to be no features, each with the reason. */
  private final Map<String, String> excluded = new LinkedHashMap<>();

  /** For a count or an amount of rare events. */
  private final Optional<ColumnProfile> exposure;

  /** The class of two that people want, if the user has said. */
  private final Optional<String> favourable;

  private StarterJob(Table table, String labelName, Optional<String> statedFavourable) {
    Set<String> plain = new HashSet<>();
    for (StructField field : table.schema().fields()) {
      DataType type = field.dataType();
      if (ColumnMarks.fault(field).isPresent()
          || type instanceof ArrayType
          || type instanceof MapType
          || type instanceof StructType) {
        excluded.put(ColumnMarks.storedName(field), "cannot be read as a feature");
      } else if (!Cell.isVector(type)
          && (!ColumnMarks.isIndex(field) || field.name().equals(labelName))) {
        plain.add(field.name());
      }
    }
    if (!plain.contains(labelName)) {
      throw new Refusal(
          "--label: column '"
              + Names.brief(labelName)
              + "' holds neither numbers nor classes: name another");
    }
    List<ColumnProfile> all = ColumnProfile.of(table, plain, labelName);
    label =
        all.stream()
            .filter(column -> column.name.equals(labelName))
            .findFirst()
            .orElseThrow(() -> new Refusal("the data has no rows"));
    exposure =
        all.stream()
            .filter(column -> predictsEvents() && !column.name.equals(labelName))
            .filter(ColumnGuesses::isExposure)
            .findFirst();
    others =
        all.stream()
            .filter(column -> !column.name.equals(labelName))
            .filter(column -> !Optional.of(column).equals(exposure))
            .toList();
    others.forEach(
        column ->
            ColumnGuesses.whyNoFeature(column, label)
                .ifPresent(reason -> excluded.put(column.name, reason)));
    favourable = statedFavourable.map(this::knownClass);
  }

  private String knownClass(String stated) {
    if (!isBinary()) {
      throw new Refusal("--favourable is for a label with two classes: remove it");
    }
    return label.values().stream()
        .filter(value -> ClassLabels.truthFolded(value).equals(ClassLabels.truthFolded(stated)))
        .findFirst()
        .or(() -> Names.find(stated, label.values()))
        .orElseThrow(
            () ->
                new Refusal(
                    "--favourable: '"
                        + Names.brief(stated)
                        + "' is no class of the label: name one of "
                        + Names.brief(label.values().toString())));
  }

  /** Reads the table once. {@code dataKeys} say where it is and how to read it. */
  public static StarterJob of(
      Table table, String label, Optional<String> favourable, Config dataKeys) {
    StarterJob job =
        new StarterJob(table, Names.column("--label", label, table.schema()), favourable);
    job.data(dataKeys);
    job.labelAndLoss();
    job.features();
    job.validation();
    job.constraints();
    return job;
  }

  public String text() {
    return text.toString();
  }

  /** What the table cannot tell, and a rule on ratios depends on. */
  public Optional<String> question() {
    return isBinary() && favourable.isEmpty() && groups().isPresent()
        ? Optional.of(
            "Which outcome do people want: "
                + outcome(true)
                + ", or "
                + outcome(false)
                + "? The four-fifths rule is about that one.")
        : Optional.empty();
  }

  private String outcome(boolean isPositive) {
    return Names.brief(label.name)
        + " = "
        + Names.brief(
            label.values().stream()
                .filter(value -> isPositive(value) == isPositive)
                .findFirst()
                .orElseThrow());
  }

  private boolean isPositive(String value) {
    return ClassLabels.truthFolded(value).equals(ClassLabels.truthFolded(positive()));
  }

  private boolean predictsEvents() {
    return !isBinary() && (ColumnGuesses.isCount(label) || ColumnGuesses.isOfRareEvents(label));
  }

  private long rows() {
    return label.filled + label.empty;
  }

  private void comment(String line) {
    text.append("# ").append(line.replaceAll("[\\p{Cntrl}\u0085\u2028\u2029]", " ")).append('\n');
  }

  private void key(String name, String value) {
    text.append(name).append(" = ").append(value).append('\n');
  }

  private static String quoted(String word) {
    return word.matches("[A-Za-z][\\w-]*") && !word.matches("true.*|false.*|null.*")
        ? word
        : ConfigUtil.quoteString(word);
  }

  private void data(Config keys) {
    comment(
        "Written by ipds init from "
            + Digits.count(rows())
            + " rows. Check each choice, then run: ipds solve THIS-FILE");
    key("problem", "learning");
    keys.entrySet().stream()
        .sorted(Map.Entry.comparingByKey())
        .forEach(
            entry -> key(entry.getKey(), entry.getValue().render(ConfigRenderOptions.concise())));

    if (label.empty > 0 && !keys.hasPath("data.missing")) {
      comment(
          "The label is empty in "
              + Digits.count(label.empty)
              + " rows. This drops every row with an empty label or feature.");
      key("data.missing", "drop");
    }
  }

  private void labelAndLoss() {
    if (label.valueCount() < 2
        || (!label.isNumeric && label.valueCount() > DataStatistics.MAX_CLASSES)) {
      throw new Refusal(
          "--label: column '"
              + Names.brief(label.name)
              + "' has "
              + (label.valueCount() < 2
                  ? "fewer than two values"
                  : "over " + DataStatistics.MAX_CLASSES + " classes")
              + ", so it cannot be predicted: name another");
    }
    text.append('\n');
    key("label", quoted(label.name));
    if (isBinary()) {
      String positive = positive();
      comment(
          "A row is selected if the model expects this class. "
              + Digits.percent((double) label.rowsOf(positive) / label.filled)
              + " of the rows have it.");
      key("positive", quoted(positive));
      key("loss", "logistic");
    } else if (predictsEvents()) {
      lossOfEvents();
    } else if (label.isNumeric) {
      comment(
          "It is a number from "
              + Digits.of(label.min)
              + " to "
              + Digits.of(label.max)
              + ". Other losses: huber for outliers, quantile"
              + (label.min < 0
                  ? ""
                  : label.isWhole
                      ? ", poisson for counts"
                      : label.min > 0 ? ", gamma for amounts" : ", tweedie for amounts")
              + (label.isWhole && label.valueCount() <= MAX_GROUPS
                  ? ", softmax for classes."
                  : "."));
      key("loss", "squared");
    } else {
      comment(
          "It has "
              + label.valueCount()
              + " classes. To tell one from the rest, name it in positive and use logistic.");
      key("loss", "softmax");
    }
    key("intercept", "free");
    comment(
        "Curves, pairs, terms for empty cells and dates, and the penalties are chosen from the data. With linear, each number has one slope.");
    key("terms", "auto");
  }

  private void lossOfEvents() {
    if (ColumnGuesses.isCount(label)) {
      comment(
          "It looks like a count, from "
              + Digits.of(label.min)
              + " to "
              + Digits.of(label.max)
              + ". Other losses: negative-binomial with theta, squared.");
    } else {
      comment(
          "It looks like an amount that is often 0. Under poisson the predictions add up to the labels' total. Another loss: tweedie with power = 1.5"
              + (exposure.isPresent()
                  ? ", on the amount for each unit of exposure, with the exposure as weight."
                  : "."));
    }
    key("loss", "poisson");
    exposure.ifPresent(
        column -> {
          if (column.min > 0 && column.empty == 0) {
            comment("The prediction is in proportion to this column.");
          } else {
            comment(
                "This column looks like the exposure. To use it, first remove the rows where it is 0 or empty.");
            excluded.put(column.name, "looks like the exposure");
            text.append("# ");
          }
          key("exposure", quoted(column.name));
        });
  }

  /** Yes and YES are one class. */
  private boolean isBinary() {
    return label.values().stream().map(ClassLabels::truthFolded).distinct().count() == 2;
  }

  /** The class that is positive by custom, or else the rarer one. */
  private String positive() {
    List<String> values = label.values();
    return values.stream()
        .filter(value -> value.matches("(?i)\\+?1|true|yes"))
        .findFirst()
        .orElse(values.get(values.size() - 1));
  }

  private void features() {
    text.append('\n');
    comment(
        "Every other column is a feature, unless exclude lists it. Exclude any that is not known when you predict.");
    others.stream()
        .limit(MAX_DESCRIBED)
        .forEach(column -> comment("  " + Names.brief(column.name) + ": " + describe(column)));
    if (others.size() > MAX_DESCRIBED) {
      comment("  and " + (others.size() - MAX_DESCRIBED) + " more");
    }
    excluded.forEach(
        (name, reason) -> comment("Excluded: " + Names.brief(name) + " " + reason + "."));
    key(
        "exclude",
        excluded.keySet().stream()
            .map(StarterJob::quoted)
            .collect(Collectors.joining(", ", "[", "]")));
    others.stream()
        .filter(
            column ->
                column.isNumeric
                    && column.valueCount() > 2
                    && !excluded.containsKey(column.name)
                    && (isBinary() || label.isNumeric))
        .findFirst()
        .ifPresent(
            column -> {
              comment("So that more of a feature never lowers the score:");
              comment(
                  "splines = [{ feature = " + quoted(column.name) + ", monotone = increasing }]");
            });
  }

  private static String describe(ColumnProfile column) {
    return (column.isNumeric
            ? "numbers from about " + Digits.of(column.min) + " to " + Digits.of(column.max)
            : (column.hasManyValues() ? "over " + ColumnProfile.MAX_VALUES : column.valueCount())
                + (Dates.areMost(column.values()) ? " dates" : " levels")
                + column.values().stream()
                    .findFirst()
                    .map(value -> ", such as " + Names.brief(value))
                    .orElse(""))
        + (column.rowsOf("?") > 0 ? "; ? is a level unless data.missing-values lists it" : "")
        + (column.empty > 0 ? "; " + Digits.count(column.empty) + " empty" : "");
  }

  private void validation() {
    text.append('\n');
    comment(
        "This share of the rows is held out, and the report shows them beside the training rows.");
    text.append(rows() < ENOUGH_ROWS ? "# " : "");
    key("validation.fraction", "0.2");
  }

  /** A {@code by} key that suits the examples. */
  private Optional<String> groups() {
    return others.stream()
        .filter(column -> column.valueCount() >= 2 && column.valueCount() <= MAX_GROUPS)
        .min(
            Comparator.comparing((ColumnProfile column) -> !ColumnGuesses.isProtected(column))
                .thenComparing(column -> column.isNumeric)
                .thenComparing(ColumnProfile::valueCount))
        .map(column -> "by = [" + quoted(column.name) + "]");
  }

  private void fourFifthsRule(String groups) {
    question().ifPresent(question -> indented(question + " Use one of these two lines."));
    for (boolean selected : new boolean[] {true, false}) {
      if (favourable.map(wanted -> isPositive(wanted) == selected).orElse(true)) {
        example(
            "type = rate-ratio, rate = "
                + (selected ? Rate.SELECTION : Rate.NON_SELECTION).label()
                + ", "
                + groups
                + ", at-least = 0.8",
            "the four-fifths rule, "
                + (favourable.isPresent() ? "as" : "if")
                + " people want "
                + outcome(selected));
      }
    }
  }

  private void constraints() {
    Optional<String> by = groups();
    text.append('\n');
    comment(
        "What the model must meet. Take the # off a line to use it, and list in by the columns that make your groups.");
    text.append("constraints = [\n");
    if (isBinary()) {
      example("type = rate, rate = recall, at-least = 0.8", "find 80% of the positive rows");
      by.ifPresent(
          groups -> {
            example(
                "type = rate-gap, rate = selection, " + groups + ", at-most = 0.02",
                "equal selection rates");
            example(
                "type = rate-gap, rate = false-positive, " + groups + ", at-most = 0.02",
                "equal false positive rates");
            fourFifthsRule(groups);
          });
    } else if (label.isNumeric) {
      by.ifPresent(
          groups ->
              example(
                  "type = score-gap, "
                      + groups
                      + ", at-most = "
                      + (predictsEvents()
                          ? "0.05"
                          : ResultSummary.number((label.max - label.min) / 100, 1)),
                  predictsEvents()
                      ? "equal mean logarithms of the predictions"
                      : "equal mean predictions"));
    }
    text.append("]\n");
    by.filter(groups -> !isBinary())
        .ifPresent(
            groups -> {
              comment("To fit the group that is served worst, in place of the average row:");
              comment("objective { type = worst-group, " + groups + " }");
            });
  }

  private void example(String constraint, String meaning) {
    indented("{ " + constraint + " }  # " + meaning);
  }

  private void indented(String line) {
    text.append("  ");
    comment(line);
  }
}
