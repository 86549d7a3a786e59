package io.ipds.problems.learning.report;

import io.ipds.data.Names;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.function.BiFunction;
import java.util.function.IntToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Whole features and pairs, by how much they move the score. */
final class Ranking {
  /**
   * A feature or a pair.
   *
   * @param terms empty for the entry of a sparse vector
   * @param position that of its coefficient, if it is one plain number
   * @param deviation of the sum of its terms; for several scores, the root of their mean variance
   */
  record Place(String name, List<Term> terms, OptionalInt position, double deviation) {}

  /** The largest first. Of the entries of sparse vectors, it has only as many as a table shows. */
  final List<Place> places;

  /** With all the entries of sparse vectors. */
  final int count;

  private final Effects effects;

  Ranking(Effects effects) {
    this.effects = effects;
    FeatureMap features = effects.model.features();
    count = effects.parts().size() + features.size() - features.firstSparse();
    places =
        Stream.concat(
                effects.parts().entrySet().stream().map(own -> of(own.getKey(), own.getValue())),
                largestSparse(features).stream())
            .sorted(
                Comparator.comparingDouble((Place place) -> -place.deviation())
                    .thenComparing(Place::name))
            .toList();
  }

  private Place of(String name, List<Term> terms) {
    return new Place(
        name,
        terms,
        terms.get(0) instanceof Term.Numeric number && !(number instanceof Spline)
            ? OptionalInt.of(effects.position(number))
            : OptionalInt.empty(),
        deviation(score -> effects.variance(terms, score)));
  }

  private double deviation(IntToDoubleFunction varianceOfScore) {
    double sum = 0;
    for (int score = 0; score < effects.model.scores(); score++) {
      sum += varianceOfScore.applyAsDouble(score);
    }
    return Math.sqrt(sum / effects.model.scores());
  }

  /** There may be millions, so only those that lead so far are named. */
  private Queue<Place> largestSparse(FeatureMap features) {
    Queue<Place> largest = new PriorityQueue<>(Comparator.comparingDouble(Place::deviation));
    for (int index = 0, next = features.firstSparse(); next < features.size(); index++) {
      if (features.positionOfSparse(index) == next) {
        int position = next++;
        double deviation = deviation(score -> effects.sparseVariance(position, score));
        if (largest.size() < Grid.MAX_ROWS || deviation > largest.element().deviation()) {
          largest.add(
              new Place(
                  features.inputs().sparseName(index),
                  List.of(),
                  OptionalInt.of(position),
                  deviation));
        }
        if (largest.size() > Grid.MAX_ROWS) {
          largest.remove();
        }
      }
    }
    return largest;
  }

  /** Those whose first term is of a kind. */
  List<Place> of(Class<? extends Term> kind) {
    return places.stream()
        .filter(place -> !place.terms().isEmpty() && kind.isInstance(place.terms().get(0)))
        .toList();
  }

  /**
   * A section that draws the first few of some ranked items, or nothing if there are none. Between
   * its opening and its remarks, it says how many it leaves out.
   */
  static <T> Section ofLeading(
      String title,
      List<T> items,
      int most,
      String opening,
      String remarks,
      BiFunction<Section, List<T>, Section> draw) {
    Section section = new Section(title);
    return items.isEmpty()
        ? section
        : draw.apply(
            section.text(opening + leading(most, items.size()) + remarks),
            items.subList(0, Math.min(most, items.size())));
  }

  /** A sentence, after a space, for a section that shows only some of what it could; or nothing. */
  private static String leading(int shown, int count) {
    return count > shown
        ? " These are the " + shown + " that move it most, of " + Digits.count(count) + "."
        : "";
  }

  Section section() {
    Section section = new Section("What drives the score");
    if (places.isEmpty()) {
      return section;
    }
    return section
        .text(
            "How much each feature moves the score: the standard deviation, over the training rows, of all that it adds by itself."
                + (of(Pair.class).isEmpty()
                    ? ""
                    : " A pair counts apart from its two features, and may hold much of what each does alone.")
                + (effects.model.loss().hasClassScores()
                    ? " Each class's score is taken less the mean of all, and their variances are averaged."
                    : "")
                + leading(Grid.MAX_ROWS, count)
                + (effects.areEstimated()
                    ? " Curves, pairs, dates and features with empty cells are measured on a sample of "
                        + Digits.count(effects.sample().weights().length)
                        + " rows."
                    : "")
                + " Features that go together share their effect, so this does not say what leaving one out would cost.")
        .table(
            new Grid(
                "",
                List.of("Feature", "Enters as", "Moves it by", ""),
                places.stream()
                    .limit(Grid.MAX_ROWS)
                    .map(
                        place ->
                            List.of(
                                Entry.text(place.name()),
                                Entry.text(form(place)),
                                Entry.number(place.deviation()),
                                Entry.size(place.deviation(), places.get(0).deviation())))
                    .toList()));
  }

  private String form(Place place) {
    return Stream.concat(
            place.position().stream().mapToObj(position -> slope(place.name(), position)),
            place.terms().stream().flatMap(term -> form(term).stream()))
        .distinct()
        .collect(Collectors.joining(", "));
  }

  /** Empty for a plain number. */
  private Optional<String> form(Term term) {
    if (term instanceof Spline spline) {
      return Optional.of(spline.knots().size() > 2 ? "a curve" : "a line");
    }
    if (term instanceof Pair) {
      return Optional.of("a pair");
    }
    if (term instanceof EmptyCell) {
      return Optional.of("empty or not");
    }
    if (term instanceof DatePart date) {
      return Optional.of("its " + Names.folded(date.part().name()));
    }
    return term instanceof Term.Coded coded
        ? Optional.of(effects.levels(coded).count())
            .map(levels -> Digits.count(levels) + (levels == 1 ? " level" : " levels"))
        : Optional.empty();
  }

  /** Among several scores, that of the one that it raises most. */
  private String slope(String name, int position) {
    int score =
        effects
            .scores()
            .boxed()
            .max(Comparator.comparingDouble(k -> effects.coefficient(k, position)))
            .orElseThrow();
    double slope = effects.coefficient(score, position);
    return Digits.signed(slope)
        + (effects.model.features().inputs().dates().contains(name) ? " a day" : " a unit")
        + (effects.model.loss().hasClassScores() ? " for " + effects.classOf(score) : "");
  }
}
