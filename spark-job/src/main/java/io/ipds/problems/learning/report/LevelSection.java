package io.ipds.problems.learning.report;

import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Term;
import java.time.DayOfWeek;
import java.time.Month;
import java.time.format.TextStyle;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** What the levels of text columns, the parts of dates and empty cells add to the score. */
final class LevelSection {
  private static final int MAX_TABLES = 12;

  /** Enough for the hours of a day. */
  private static final int MAX_IN_ORDER = 24;

  private static final int MAX_LEVELS = 12;

  private record Line(String level, int score, double share, double effect) {}

  /** A text column's table has its empty cells too. */
  private record Table(Term.Coded term, Optional<EmptyCell> empty) {}

  private final Effects effects;
  private final boolean hasPairs;

  /** The most important feature first. */
  private final List<Table> tables = new ArrayList<>();

  LevelSection(Effects effects, Ranking ranking) {
    this.effects = effects;
    hasPairs = !ranking.of(Pair.class).isEmpty();
    for (Ranking.Place place : ranking.places) {
      for (Term term : place.terms()) {
        // The empty cells of a curve are shown with that curve.
        if (term instanceof Term.Coded coded
            && !(term instanceof Pair)
            && !(term instanceof EmptyCell && place.position().isEmpty())) {
          tables.add(new Table(coded, Effects.emptyCell(place.terms()).filter(EmptyCell::isText)));
        }
      }
    }
  }

  Section section() {
    return Ranking.ofLeading(
        "Levels",
        tables,
        MAX_TABLES,
        "What each level adds to the score, less what its feature adds to the mean row.",
        (hasPairs ? " A feature that is in a pair adds that too." : "")
            + " model.json has every coefficient.",
        (section, shown) -> section.tables(shown.stream().map(this::grid).toList()));
  }

  /**
   * The parts of a date keep their order. Other levels go from the highest effect to the lowest.
   */
  private Grid grid(Table table) {
    boolean inOrder = table.term() instanceof DatePart && effects.model.scores() == 1;
    int most = inOrder ? MAX_IN_ORDER : MAX_LEVELS;
    List<Line> shown =
        weightiest(
            effects
                .scores()
                .boxed()
                .flatMap(score -> weightiest(lines(table, score), most).stream()),
            most);
    double largest = shown.stream().mapToDouble(line -> Math.abs(line.effect())).max().orElse(0);
    long all =
        (effects.levels(table.term()).count() + table.empty().stream().count())
            * effects.model.scores();
    return new Grid(
        table.term().name()
            + (all > shown.size()
                ? ": the " + shown.size() + " of " + Digits.count(all) + " that matter most"
                : ""),
        List.of("Level", "Rows", "Adds", ""),
        shown.stream()
            .sorted(
                Comparator.comparingDouble(
                    line -> inOrder ? Integer.parseInt(line.level()) : -line.effect()))
            .map(
                line ->
                    List.of(
                        Entry.text(name(table.term(), line.level()))
                            .noted(
                                effects.model.loss().hasClassScores()
                                    ? "for " + effects.classOf(line.score())
                                    : ""),
                        Entry.figure(Digits.percent(line.share())),
                        Entry.figure(Digits.signed(line.effect())),
                        Entry.bar(line.effect(), largest)))
            .toList());
  }

  /** Those that add most to the score's variance, so that a rare level needs a large effect. */
  private static List<Line> weightiest(Stream<Line> lines, int most) {
    return lines
        .sorted(
            Comparator.comparingDouble((Line line) -> -line.share() * line.effect() * line.effect())
                .thenComparing(Line::level))
        .limit(most)
        .toList();
  }

  private Stream<Line> lines(Table table, int score) {
    List<Term.Coded> terms =
        Stream.<Term.Coded>concat(Stream.of(table.term()), table.empty().stream()).toList();
    double mean = terms.stream().mapToDouble(term -> effects.mean(term, score)).sum();
    return terms.stream()
        .flatMap(
            term ->
                effects
                    .levels(term)
                    .map(
                        level ->
                            new Line(
                                term instanceof EmptyCell ? "(empty)" : level.name(),
                                score,
                                level.share(),
                                effects.coefficient(score, level.position()) - mean)));
  }

  /** A level as a reader knows it: months and weekdays have names. */
  static String name(Term.Coded term, String level) {
    if (!(term instanceof DatePart date)) {
      return level;
    }
    int number = Integer.parseInt(level);
    return switch (date.part()) {
      case MONTH -> Month.of(number).getDisplayName(TextStyle.SHORT, Locale.ENGLISH);
      case WEEKDAY -> DayOfWeek.of(number).getDisplayName(TextStyle.SHORT, Locale.ENGLISH);
      case HOUR -> level + " h";
    };
  }
}
