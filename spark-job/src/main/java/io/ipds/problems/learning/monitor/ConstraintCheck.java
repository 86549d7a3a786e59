package io.ipds.problems.learning.monitor;

import io.ipds.data.Names;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.evaluation.Confusion;
import io.ipds.problems.learning.evaluation.Disparity;
import io.ipds.problems.learning.evaluation.Estimate;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.load.NewRows;
import io.ipds.problems.learning.rates.CountedRates;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.problems.learning.spec.Selection;
import io.ipds.solver.Settings;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Judges a job's constraints on new rows. One that needs no label is judged on every row that has a
 * score, and any other on those whose label is known.
 */
public final class ConstraintCheck {
  private static final int MAX_NAMED = 5;

  private final NewRows rows;
  private final LearningSpec spec;
  private final Settings settings;
  private final TrainingGroups known;
  private final List<Verdict> verdicts = new ArrayList<>();
  private final Set<String> newGroups = new LinkedHashSet<>();

  /** By the part of the rows, and the function. */
  private final Map<List<Object>, Spread[]> spreads = new HashMap<>();

  /**
   * One constraint of the job.
   *
   * @param number that of its selection
   * @param bounds with the name of the whole constraint, and no value
   */
  private record Rule(
      String key,
      int number,
      List<ConstraintValue> bounds,
      boolean needsLabel,
      boolean comparesGroups) {}

  /**
   * {@code trainingGroups} are the names under {@code groups} in the solve's result.json, and
   * {@code settings} its tolerances.
   */
  public ConstraintCheck(NewRows rows, Settings settings, List<String> trainingGroups) {
    this.rows = rows;
    this.settings = settings;
    spec = rows.spec();
    known = new TrainingGroups(spec.selections(), trainingGroups);
    for (int k = 0; k < spec.constraints().size(); k++) {
      LearningSpec.GroupConstraint constraint = spec.constraints().get(k);
      Rule rule =
          new Rule(
              constraint.key(),
              1 + k,
              List.of(
                  new ConstraintValue(
                      name(constraint, whole(constraint.rows())),
                      Double.NaN,
                      constraint.atMost(),
                      true,
                      0)),
              constraint.type().function() == RowFunction.LOSS,
              constraint.type().isGap());
      rowsFor(rule).ifPresent(part -> judgeMeans(rule, constraint, part));
    }
    for (int k = 0; k < spec.rates().size(); k++) {
      RateConstraint constraint = spec.rates().get(k);
      Rule rule =
          new Rule(
              constraint.key(),
              1 + spec.constraints().size() + k,
              Stream.of(
                      new ConstraintValue(
                          constraint.name(), Double.NaN, constraint.atLeast(), false, 0),
                      new ConstraintValue(
                          constraint.name(), Double.NaN, constraint.atMost(), true, 0))
                  .filter(end -> Double.isFinite(end.bound()))
                  .toList(),
              !constraint.rate().needsNoLabels(),
              constraint.comparesGroups());
      rowsFor(rule).ifPresent(part -> judgeRates(rule, constraint, part));
    }
    verdicts.sort(Comparator.comparing(Verdict::kind));
  }

  /** The worst first. */
  public List<Verdict> verdicts() {
    return verdicts;
  }

  /** Present if some constraint has groups that training did not. */
  public Optional<String> warningOfNewGroups() {
    return newGroups.isEmpty()
        ? Optional.empty()
        : Optional.of(
            "training had no row of "
                + listed(newGroups)
                + ". Such a group is judged like any other, though the fit did not constrain it. If it is an old one spelled anew, spell it as in training");
  }

  private static String name(LearningSpec.GroupConstraint constraint, String group) {
    return constraint.type().label() + " (" + group + ")";
  }

  /** For instance "where y = 'yes', by sex". */
  private static String whole(Selection selection) {
    String selected = new Selection(selection.where(), List.of()).describe(List.of());
    return selection.by().isEmpty()
        ? selected
        : (selection.where().isPresent() ? selected + ", by " : "by ")
            + String.join(", ", selection.by());
  }

  private static String listed(Collection<String> groups) {
    return groups.stream().limit(MAX_NAMED).map(Names::brief).collect(Collectors.joining("; "))
        + (groups.size() > MAX_NAMED ? "; and " + (groups.size() - MAX_NAMED) + " more" : "");
  }

  private void skip(Rule rule, String reason) {
    rule.bounds().forEach(bound -> verdicts.add(Verdict.notJudged(rule.key(), bound, reason)));
  }

  private static int[] groups(Rule rule, NewRows.Part part) {
    return IntStream.range(
            part.groups().first(rule.number()), part.groups().first(rule.number() + 1))
        .toArray();
  }

  private Selection selection(Rule rule) {
    return spec.selections().get(rule.number());
  }

  private String groupName(Rule rule, NewRows.Part part, int group) {
    return selection(rule).describe(part.groups().values(group));
  }

  /** The rows to judge a rule on. It records what they cannot judge. */
  private Optional<NewRows.Part> rowsFor(Rule rule) {
    Selection selection = selection(rule);
    boolean needsLabel = rule.needsLabel() || rows.readsLabel(selection);
    Optional<NewRows.Part> part = needsLabel ? rows.labelled() : rows.scored();
    Optional<String> absent = rows.absentColumn(selection);
    if (needsLabel && !rows.hasLabelColumn()) {
      skip(rule, "the table has no labels");
    } else if (absent.isPresent()) {
      skip(rule, "the table has no column '" + Names.brief(absent.get()) + "'");
    } else if (part.isEmpty()) {
      skip(rule, rows.scored().isEmpty() ? "no row can be scored" : "no row has a label");
    } else if (groups(rule, part.get()).length == 0) {
      skip(rule, "its where selects no row");
    } else {
      compareGroups(rule, part.get(), needsLabel);
      return part;
    }
    return Optional.empty();
  }

  private void compareGroups(Rule rule, NewRows.Part part, boolean needsLabel) {
    Set<String> trained = known.of(selection(rule));
    Set<String> found =
        Arrays.stream(groups(rule, part))
            .mapToObj(group -> groupName(rule, part, group))
            .collect(Collectors.toCollection(LinkedHashSet::new));
    List<String> gone = trained.stream().filter(name -> !found.contains(name)).toList();
    if (!gone.isEmpty()) {
      skip(rule, "the table has no " + (needsLabel ? "labelled " : "") + "row of " + listed(gone));
    }
    found.stream()
        .filter(name -> !trained.isEmpty() && !trained.contains(name))
        .forEach(newGroups::add);
  }

  /** Records it if the rule compares groups, and fewer than two are left. */
  private boolean hasNothingToCompare(Rule rule, int groups) {
    boolean isAlone = rule.comparesGroups() && groups < 2;
    if (isAlone) {
      skip(rule, "fewer than two groups have rows to compare");
    }
    return isAlone;
  }

  private void judgeMeans(Rule rule, LearningSpec.GroupConstraint constraint, NewRows.Part part) {
    RowFunction function = constraint.type().function();
    Spread[] byGroup =
        spreads.computeIfAbsent(
            List.of(part, function),
            absent ->
                part.blocks()
                    .reduce(
                        "find the groups' variances",
                        new SpreadPass(part.model(), function, spec.weightsAreCounts())));
    int[] groups =
        where(rule, part, group -> !byGroup[group].isEmpty(), "is of a class that the model knows");
    if (hasNothingToCompare(rule, groups.length)) {
      return;
    }
    Spread all = new Spread();
    Arrays.stream(groups).forEach(group -> all.add(byGroup[group]));
    for (int group : groups) {
      Estimate estimate =
          rule.comparesGroups()
              ? byGroup[group].distanceFrom(all, groups.length)
              : byGroup[group].mean(groups.length);
      verdicts.add(
          Verdict.of(
              rule.key(),
              new ConstraintValue(
                  name(constraint, groupName(rule, part, group)),
                  estimate.value(),
                  constraint.atMost(),
                  true,
                  0),
              estimate,
              settings.allowed(constraint.atMost())));
    }
  }

  /**
   * The rule's groups that have a value. It records the others, of whose rows none does {@code
   * what}.
   */
  private int[] where(Rule rule, NewRows.Part part, IntPredicate hasValue, String what) {
    List<String> others =
        Arrays.stream(groups(rule, part))
            .filter(hasValue.negate())
            .mapToObj(group -> groupName(rule, part, group))
            .toList();
    if (!others.isEmpty()) {
      skip(rule, "no row " + what + " in " + listed(others));
    }
    return Arrays.stream(groups(rule, part)).filter(hasValue).toArray();
  }

  private void judgeRates(Rule rule, RateConstraint constraint, NewRows.Part part) {
    Rate rate = constraint.rate();
    List<GroupTotals> totals = part.totals();
    int[] groups =
        where(
            rule,
            part,
            group -> !Double.isNaN(constraint.rateUnder(totals.get(group).confusion().weights())),
            "counts toward the " + rate.noun());
    if (hasNothingToCompare(rule, groups.length)) {
      return;
    }
    Map<String, Estimate> estimates = new HashMap<>();
    if (rule.comparesGroups()) {
      Disparity found =
          JointIntervals.ofRates(
              Arrays.stream(groups)
                  .mapToObj(group -> estimate(rate, totals.get(group).confusion(), 1))
                  .toList());
      estimates.put(
          constraint.name(),
          constraint.type() == RateConstraint.Type.GAP ? found.gap() : found.ratio());
    } else {
      Arrays.stream(groups)
          .forEach(
              group ->
                  estimates.put(
                      constraint.nameOfGroup(part.groups().values(group)),
                      estimate(rate, totals.get(group).confusion(), groups.length)));
    }
    // The values are the exact fractions that a solve judges by.
    new CountedRates(spec, part.groups(), totals)
        .report(Map.of()).stream()
            .filter(
                value ->
                    estimates.containsKey(value.name())
                        && rule.bounds().stream()
                            .anyMatch(
                                own ->
                                    own.atMost() == value.atMost() && own.bound() == value.bound()))
            .distinct()
            .forEach(
                value ->
                    verdicts.add(
                        Double.isNaN(value.value())
                            ? new Verdict(
                                rule.key(),
                                value,
                                Verdict.NO_ESTIMATE,
                                Verdict.Kind.INCONCLUSIVE,
                                rule.comparesGroups()
                                    ? "every group's rate is 0"
                                    : "no row is selected")
                            : Verdict.of(
                                rule.key(),
                                value,
                                Objects.requireNonNull(estimates.get(value.name())),
                                0)));
  }

  /** With an interval that holds for this many groups at once. */
  private Estimate estimate(Rate rate, Confusion confusion, int groups) {
    Estimate plain = confusion.estimate(rate);
    return Double.isNaN(plain.value())
        ? Verdict.NO_ESTIMATE
        : JointIntervals.ofShare(
            plain.value(),
            spec.weightsAreCounts() ? rate.denominator(confusion.weights()) : plain.rows(),
            groups);
  }
}
