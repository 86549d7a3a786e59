package io.ipds.problems.learning.report;

import io.ipds.data.Names;
import io.ipds.output.report.Digits;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * The ratio between a constraint's groups of the rows that are selected, and that of the rows that
 * are not. A rule such as the four-fifths rule is about the outcome that people want, and a bound
 * on one of the two says little of the other.
 */
public record SelectionRatios(
    RateConstraint rule, LinearModel model, double ofSelected, double ofOthers) {
  /** In the name of a class or of a label. */
  private static final Pattern ADVERSE =
      Pattern.compile(
          ".*(\\bbad\\b|default|fraud|delinq|charged? ?off|denied|\\bdeny|declin|reject|refus|recid|arrest).*");

  /** One for each constraint on either ratio. */
  public static List<SelectionRatios> of(
      LearningSpec spec, LinearModel model, GroupIndex groups, List<GroupTotals> totals) {
    return IntStream.range(0, spec.rates().size())
        .filter(
            k ->
                spec.rates().get(k).type() == RateConstraint.Type.RATIO
                    && spec.rates().get(k).rate().needsNoLabels())
        .mapToObj(
            k -> {
              List<GroupTotals> own = spec.groupsOfRate(k, groups).mapToObj(totals::get).toList();
              return new SelectionRatios(
                  spec.rates().get(k),
                  model,
                  ratio(own, Rate.SELECTION),
                  ratio(own, Rate.NON_SELECTION));
            })
        .toList();
  }

  private static double ratio(List<GroupTotals> groups, Rate rate) {
    DoubleSummaryStatistics rates =
        groups.stream()
            .mapToDouble(group -> rate.of(group.confusion().weights()))
            .summaryStatistics();
    return rates.getMin() / rates.getMax();
  }

  private boolean boundsSelected() {
    return rule.rate() == Rate.SELECTION;
  }

  private double unbounded() {
    return boundsSelected() ? ofOthers : ofSelected;
  }

  String inWords() {
    return "Between the groups of "
        + String.join(", ", rule.rows().by())
        + ", the bound is on the ratio of the shares that are predicted '"
        + model.classOf(boundsSelected())
        + "', which is "
        + Digits.of(boundsSelected() ? ofSelected : ofOthers)
        + " in training. That of the shares that are predicted '"
        + model.classOf(!boundsSelected())
        + "' is "
        + Digits.of(unbounded())
        + ".";
  }

  /**
   * Given if the bounded outcome is named as an adverse one, and the other ratio is under the
   * bound.
   */
  public Optional<String> warning(String label) {
    String outcome = Names.folded(model.classOf(boundsSelected()));
    String name = outcome.matches("\\+?1(\\.0)?|true|yes") ? Names.folded(label) : outcome;
    String words = name.replaceAll("[\\W_]+", " ");
    if (!(unbounded() < rule.atLeast())
        || !ADVERSE.matcher(words).matches()
        || words.matches("(.* )?(no|not|non).*")) {
      return Optional.empty();
    }
    return Optional.of(
        rule.key()
            + " bounds the ratio of the rows that are predicted '"
            + Names.brief(model.classOf(boundsSelected()))
            + "', which seems to be the outcome that people do not want. For the other outcome the ratio is only "
            + Digits.of(unbounded())
            + ". To bound that, as the four-fifths rule does, set rate = "
            + (boundsSelected() ? Rate.NON_SELECTION : Rate.SELECTION).label());
  }
}
