package io.ipds.problems.learning.report;

import io.ipds.data.Names;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.output.report.Standing;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.rates.search.RateSolver;
import io.ipds.problems.learning.spec.Aim;
import io.ipds.problems.learning.spec.Splines;
import io.ipds.solver.Settings;
import io.ipds.solver.Status;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Whether a model meets each constraint, and what they cost against the plain model, which has none
 * on rows.
 */
record ConstraintSections(ModelFindings model, Settings settings) {
  private static final int MAX_METRICS = 4;
  private static final int MAX_NAMED = 4;

  private Evaluation training() {
    return model.evaluations().get(0);
  }

  private boolean isRate(ConstraintValue constraint) {
    return model.spec().rates().stream()
        .anyMatch(rule -> constraint.name().startsWith(rule.rate().label() + " "));
  }

  /** A rate has no tolerance. */
  private Standing standing(ConstraintValue constraint) {
    return isRate(constraint)
        ? new Standing(constraint, constraint.slack() >= 0)
        : Standing.of(constraint, model.fit().solved(), settings);
  }

  /** Whether it bounds the slope of one of a monotone curve's pieces. */
  private static boolean isPieceOf(Splines.Spline curve, ConstraintValue constraint) {
    return constraint.bound() == 0
        && constraint.atMost() == curve.direction() < 0
        && Names.folded(constraint.name())
            .startsWith(Names.folded("coefficient (" + curve.feature() + " from "));
  }

  /** All but the pieces of monotone curves. */
  private List<ConstraintValue> listed() {
    return training().constraints().stream()
        .filter(
            constraint ->
                JobInWords.monotone(model.spec()).noneMatch(curve -> isPieceOf(curve, constraint)))
        .toList();
  }

  private List<Standing> shown() {
    return Standing.tightest(listed().stream().map(this::standing).toList());
  }

  /** One line for all pieces of a monotone curve. */
  private List<Entry> line(Splines.Spline curve) {
    List<ConstraintValue> pieces =
        training().constraints().stream().filter(piece -> isPieceOf(curve, piece)).toList();
    boolean isMet = pieces.stream().allMatch(piece -> piece.slack() >= 0);
    return Stream.concat(
            Stream.of(
                Entry.text("the curve of " + curve.feature()),
                Entry.figure(curve.direction() > 0 ? "increasing" : "decreasing"),
                new Entry(
                    isMet ? Entry.Kind.GOOD_NUMBER : Entry.Kind.BAD_NUMBER,
                    pieces.stream().filter(piece -> piece.slack() == 0).count()
                        + " of "
                        + pieces.size()
                        + " slopes are 0",
                    isMet ? "met" : "missed",
                    0)),
            model.evaluations().stream().skip(1).map(rows -> Entry.number(Double.NaN)))
        .toList();
  }

  private List<Entry> line(Standing one) {
    return Stream.concat(
            Stream.of(Entry.text(one.constraint().name()), one.limit(), judged(one, training())),
            model.evaluations().stream()
                .skip(1)
                .map(
                    rows ->
                        heldOut(one.constraint(), rows)
                            .map(own -> judged(own, rows))
                            .orElse(Entry.number(Double.NaN))))
        .toList();
  }

  Section standings() {
    Section section = new Section("Constraints");
    int count = listed().size();
    if (training().constraints().isEmpty()) {
      return section;
    }
    section.list(JobInWords.constraints(model.spec()));
    List<Standing> shown = shown();
    String cut =
        count > shown.size() ? " The tightest of " + Digits.count(count) + " are shown." : "";
    if (model.fit().solved().status() == Status.INFEASIBLE) {
      return section
          .text("These are the values of the model that came nearest." + cut)
          .table(Standing.table("Constraint", shown, false));
    }
    boolean validated = model.evaluations().size() > 1 && model.spec().constrainsRows();
    section.table(
        new Grid(
            "",
            Stream.concat(
                    Stream.of("Constraint", "Must be"),
                    model.evaluations().stream().map(Evaluation::title))
                .toList(),
            Stream.concat(
                    shown.stream().map(this::line),
                    JobInWords.monotone(model.spec()).limit(Grid.MAX_ROWS).map(this::line))
                .toList()));
    return section.text(
        ((validated
                    ? "The constraints on rows are enforced on the training rows. One that just holds there is missed on other rows about half of the time"
                        + (model.spec().rates().isEmpty() || model.spec().confidence().isPresent()
                            ? "."
                            : "; the job key confidence asks for a margin.")
                    : "")
                + (model.spec().rates().isEmpty()
                    ? ""
                    : " A rate, a gap or a ratio has its 95% interval in brackets.")
                + cut)
            .strip());
  }

  private static Entry judged(Standing standing, Evaluation rows) {
    Entry value = standing.judgedValue();
    return rows.counted()
        .estimate(standing.constraint().name())
        .map(estimate -> Intervals.noted(value, estimate, Digits::of))
        .orElse(value);
  }

  /** A rate or a ratio that is listed with no value is missed. */
  private boolean isJudged(ConstraintValue constraint) {
    return isRate(constraint) || !Double.isNaN(constraint.value());
  }

  private Optional<Standing> heldOut(ConstraintValue constraint, Evaluation rows) {
    return rows.counterpart(constraint)
        .filter(this::isJudged)
        .map(own -> new Standing(own, own.slack() >= 0));
  }

  /** The constraints that the validation rows miss. */
  private List<ConstraintValue> missed() {
    Set<String> enforced =
        training().constraints().stream().map(ConstraintValue::name).collect(Collectors.toSet());
    return model.evaluations().stream()
        .skip(1)
        .flatMap(rows -> rows.constraints().stream())
        .filter(
            constraint ->
                isJudged(constraint)
                    && !(constraint.slack() >= 0)
                    && enforced.contains(constraint.name()))
        .toList();
  }

  /** A notice of the bounds that the validation rows miss, if there are any. */
  Optional<String> misses() {
    List<ConstraintValue> missed = missed();
    if (missed.isEmpty()) {
      return Optional.empty();
    }
    return Optional.of(
        "On the validation rows the model misses "
            + (missed.size() == 1 ? "one bound" : missed.size() + " bounds")
            + ": "
            + missed.stream().limit(MAX_NAMED).map(this::miss).collect(Collectors.joining("; "))
            + (missed.size() > MAX_NAMED ? "; and more" : "")
            + (missed.stream().anyMatch(this::isRate) && model.spec().confidence().isEmpty()
                ? ". For rates that hold on new rows, set confidence = 0.95."
                : "."));
  }

  private String miss(ConstraintValue constraint) {
    Standing standing = new Standing(constraint, false);
    Entry value = judged(standing, model.evaluations().get(1));
    return constraint.name()
        + " is "
        + (Double.isNaN(constraint.value())
            ? "undefined"
            : (value.text() + " " + value.note().replace("missed", "").strip()).strip())
        + ", and must be "
        + standing.limit().text();
  }

  /** For the top of the page; empty if there is neither a stated aim nor a constraint on rows. */
  String costInBrief() {
    if (model.spec().aim().isStated()) {
      return aimInBrief();
    }
    if (!model.plain().isEmpty()) {
      int last = model.plain().size() - 1;
      Evaluation plain = model.plain().get(last);
      return "Without the constraints, "
          + Metric.of(plain).stream()
              .limit(2)
              .map(metric -> "the " + metric.words() + " would be " + metric.on(plain))
              .collect(Collectors.joining(" and "))
          + ".";
    }
    return model
        .fit()
        .search()
        .map(RateSolver.Findings::unconstrainedError)
        .map(
            error ->
                "It is wrong on "
                    + Digits.percent(model.fit().solved().answer().objective())
                    + " of the training rows, against "
                    + Digits.percent(error)
                    + " without the constraints on rates.")
        .orElse("");
  }

  private String aimInBrief() {
    Aim aim = model.spec().aim();
    return "Its "
        + aim.noun()
        + " is "
        + model.evaluations().stream()
            .map(rows -> aimOn(rows) + " on the " + rows.name() + " rows")
            .collect(Collectors.joining(" and "))
        + ". In training the plain fit, which minimises the loss and ignores any bound on a rate, has "
        + printAim(model.fit().search().orElseThrow().unconstrainedObjective())
        + ".";
  }

  private String aimOn(Evaluation rows) {
    return printAim(rows.counted().aimValue());
  }

  private String printAim(double value) {
    return Double.isNaN(value)
        ? "none"
        : model.spec().aim() instanceof Aim.OfCost ? Digits.of(value) : Digits.percent(value);
  }

  Section cost() {
    Section section = new Section("What the constraints cost");
    List<Standing> shown = shown();
    if (shown.isEmpty()) {
      return section;
    }
    if (!model.plain().isEmpty()) {
      section
          .text(
              "The plain model is the same job without its constraints on rates, losses and scores"
                  + (model.spec().aim().isStated()
                      ? ", and with the mean loss as its objective."
                      : "."))
          .tables(
              IntStream.range(0, model.plain().size())
                  .mapToObj(
                      k -> comparison(model.plain().get(k), model.evaluations().get(k), shown))
                  .toList());
    } else if (model.spec().constrainsRows()) {
      section.text(
          (costInBrief()
                  + " Under compare-plain = true, a run that succeeds also fits the plain model, if its limits leave room for a few more passes.")
              .strip());
    }
    // The prices of rates only steer the search, and can be far from what a tighter bound costs.
    if (model.spec().countsDecisions()) {
      return section.text("To see what other bounds would cost, run ipds path.");
    }
    List<List<Entry>> prices =
        shown.stream()
            .map(Standing::constraint)
            .filter(constraint -> constraint.multiplier() > 0)
            .map(
                constraint ->
                    List.of(Entry.text(constraint.name()), Entry.number(constraint.multiplier())))
            .toList();
    return prices.isEmpty()
        ? section
        : section
            .text(
                "Tightening a bound by a small amount raises the objective by about its price times that amount. A constraint that is not listed has a price of 0.")
            .tables(List.of(new Grid("", List.of("Constraint", "Price"), prices)));
  }

  private Grid comparison(Evaluation plain, Evaluation own, List<Standing> shown) {
    Stream<List<Entry>> aim =
        Stream.of(model.spec().aim())
            .filter(Aim::isStated)
            .map(
                stated ->
                    List.of(
                        Entry.text("The aim: " + stated.noun()),
                        Entry.figure(aimOn(plain)),
                        Entry.figure(aimOn(own))));
    Stream<List<Entry>> metrics =
        Metric.of(own).stream()
            // Those two say nothing that the AUC does not.
            .filter(metric -> !Set.of("gini", "ks").contains(metric.field()))
            .limit(MAX_METRICS)
            .map(
                metric ->
                    List.of(
                        Entry.text(metric.title()),
                        Entry.figure(metric.on(plain)),
                        Entry.figure(metric.on(own))));
    Stream<List<Entry>> constraints =
        shown.stream()
            .flatMap(
                one ->
                    plain.counterpart(one.constraint()).stream()
                        .map(
                            before ->
                                List.of(
                                    Entry.text(before.name()),
                                    Entry.number(before.value()),
                                    own.counterpart(before)
                                        .map(
                                            after ->
                                                after.equals(one.constraint())
                                                    ? one.value()
                                                    : Entry.number(after.value()))
                                        .orElse(Entry.number(Double.NaN)))));
    return new Grid(
        own.title() + " rows",
        List.of("", "Plain model", "This model"),
        Stream.of(aim, metrics, constraints).flatMap(lines -> lines).toList());
  }
}
