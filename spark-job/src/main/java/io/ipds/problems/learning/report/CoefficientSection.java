package io.ipds.problems.learning.report;

import io.ipds.data.text.Numbers;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.inference.Coefficient;
import io.ipds.problems.learning.inference.CoefficientTable;
import io.ipds.problems.learning.inference.Inference;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/**
 * Each level against its base level, and each plain number per unit. Under a log or logit link they
 * are shown as relativities. Under any other, they are shown only if they have standard errors.
 */
final class CoefficientSection {
  private static final int MAX_TABLES = 12;

  /** One unit of a column that spreads this far has a relativity too near to 1 to read. */
  private static final double WIDE_DEVIATION = 100;

  private final Effects effects;
  private final Ranking ranking;
  private final CoefficientTable table;
  private final boolean hasErrors;

  private CoefficientSection(Effects effects, Ranking ranking, CoefficientTable table) {
    this.effects = effects;
    this.ranking = ranking;
    this.table = table;
    hasErrors = table.covariance().isPresent();
  }

  static Section of(Effects effects, Ranking ranking, Inference inference) {
    Section section =
        inference
            .table()
            .filter(table -> table.hasRelativities() || table.covariance().isPresent())
            .map(table -> new CoefficientSection(effects, ranking, table).section(inference))
            .orElseGet(() -> new Section("Standard errors"));
    inference.notes().forEach(section::text);
    return section;
  }

  private Section section(Inference inference) {
    List<Term.Coded> coded =
        ranking.places.stream()
            .flatMap(place -> place.terms().stream())
            .filter(
                term ->
                    term instanceof Term.Coded
                        && !(term instanceof Pair || term instanceof EmptyCell))
            .map(Term.Coded.class::cast)
            .toList();
    List<Ranking.Place> numbers =
        ranking.places.stream().filter(place -> place.position().isPresent()).toList();
    Section section = new Section(table.hasRelativities() ? "Relativities" : "Coefficients");
    if (coded.isEmpty() && numbers.isEmpty()) {
      return section;
    }
    return section
        .text(
            (table.hasRelativities()
                    ? "The factor on the predicted "
                        + (effects.model.loss().classifies() ? "odds" : "mean")
                    : "What is added to the prediction")
                + " for each level in place of its feature's base level, and for each rise of a number, with the other features held as they are."
                + (ranking.of(Pair.class).isEmpty()
                    ? ""
                    : " A feature that is in a pair has that pair's effect on top.")
                + (ranking.of(Spline.class).isEmpty()
                    ? ""
                    : " A number with a curve is drawn under Curves.")
                + (coded.size() > MAX_TABLES
                    ? " Of the "
                        + coded.size()
                        + " features with levels, these "
                        + MAX_TABLES
                        + " move the score most."
                    : "")
                + (inference.asked().isPresent() ? " coefficients.csv has every coefficient." : ""))
        .tables(
            Stream.concat(
                    Stream.of(numbers).filter(all -> !all.isEmpty()).map(this::ofNumbers),
                    coded.stream().limit(MAX_TABLES).map(this::ofLevels))
                .toList());
  }

  private Grid ofNumbers(List<Ranking.Place> numbers) {
    return new Grid(
        numbers.size() < Grid.MAX_ROWS ? "Numbers" : "The numbers that move the score most",
        header("Feature", "For a rise of"),
        numbers.stream().limit(Grid.MAX_ROWS).map(this::ofNumber).toList());
  }

  private List<Entry> ofNumber(Ranking.Place place) {
    int position = place.position().orElseThrow();
    double deviation = effects.deviationOfColumn(position);
    double rise =
        table.hasRelativities() && deviation >= WIDE_DEVIATION
            ? Math.pow(10, Math.floor(Math.log10(deviation)))
            : 1;
    boolean isDate = effects.model.features().inputs().dates().contains(place.name());
    Coefficient perUnit = table.at(position);
    return row(
        place.name(),
        Digits.of(rise) + (isDate ? rise == 1 ? " day" : " days" : ""),
        new Coefficient(rise * perUnit.value(), rise * perUnit.standardError()),
        false);
  }

  /** The base and the heaviest other levels, in their own order: numbers by value, then text. */
  private Grid ofLevels(Term.Coded term) {
    List<Effects.Level> all = effects.levels(term).toList();
    List<List<Entry>> rows = new ArrayList<>();
    all.stream()
        .sorted(
            Comparator.comparing((Effects.Level level) -> !table.isBase(level.position()))
                .thenComparingDouble(level -> -level.share())
                .thenComparing(Effects.Level::name))
        .limit(Grid.MAX_ROWS)
        .sorted(
            Comparator.comparingDouble((Effects.Level level) -> Numbers.parse(level.name(), '.'))
                .thenComparing(Effects.Level::name))
        .forEach(
            level ->
                rows.add(
                    row(
                        LevelSection.name(term, level.name()),
                        Digits.percent(level.share()),
                        table.at(level.position()),
                        table.isBase(level.position()))));
    double emptyShare = 1 - all.stream().mapToDouble(Effects.Level::share).sum();
    table
        .ofEmptyCells(term.name())
        .ifPresent(empty -> rows.add(row("(empty)", Digits.percent(emptyShare), empty, false)));
    return new Grid(
        term.name()
            + (all.size() > Grid.MAX_ROWS
                ? ": the " + Grid.MAX_ROWS + " heaviest of " + Digits.count(all.size())
                : ""),
        header("Level", "Rows"),
        rows);
  }

  private List<String> header(String names, String second) {
    return List.of(names, second, table.hasRelativities() ? "Relativity" : "Adds", "95% interval")
        .subList(0, columns());
  }

  private int columns() {
    return hasErrors ? 4 : 3;
  }

  private List<Entry> row(String name, String second, Coefficient own, boolean isBase) {
    return List.of(
            Entry.text(name).noted(isBase ? "base" : ""),
            Entry.figure(second),
            Entry.figure(shown(own.value())),
            Entry.figure(
                own.hasError()
                    ? shown(own.low()) + " to " + shown(own.high())
                    : isBase ? "" : "none"))
        .subList(0, columns());
  }

  /** Usual relativities all have three decimals, so that they line up. */
  private String shown(double value) {
    if (!table.hasRelativities()) {
      return Digits.signed(value);
    }
    double factor = Math.exp(value);
    return factor >= 0.01 && factor < 100
        ? String.format(Locale.ROOT, "%.3f", factor)
        : Digits.of(factor);
  }
}
