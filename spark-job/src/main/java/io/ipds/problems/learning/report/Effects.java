package io.ipds.problems.learning.report;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.TermSample;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.Moments;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What a model's terms add to its scores on the training rows. A feature that stands as it was read
 * is measured by the statistics of all rows. Any other is measured on a sample.
 *
 * <p>Where each class has a score, only their differences matter. So an effect on one class is
 * taken less the mean effect on all classes.
 */
final class Effects {
  /**
   * The sample has about this many rows at the most. More would take time, and add little to a
   * drawing.
   */
  private static final int MAX_SAMPLE_ROWS = 20_000;

  /** It has fewer where the terms and scores are many, so as to keep to about this many effects. */
  private static final int MAX_SAMPLE_EFFECTS = 1_000_000;

  private static final int MIN_SAMPLE_ROWS = 500;

  /** A level of a coded term, with its position in the feature map and its share of the weight. */
  record Level(String name, int position, double share) {}

  final LinearModel model;
  private final LearningData training;

  /** Standardized, whatever the job says, since that gives the sparse columns' deviations. */
  private final FeatureScaling scaling;

  /**
   * The terms of each feature, by its name, and the grids of each pair, by the first one's name.
   */
  private final Map<String, List<Term>> parts = new LinkedHashMap<>();

  /** By name: a numeric term's first position, and a coded term's number among those. */
  private final Map<String, Integer> places = new HashMap<>();

  private final double[] meanOfScores;
  private final TermSample sample;

  /** What {@link #inSample} has found, by the names of the terms and then the score. */
  private final Map<List<String>, Map<Integer, Moments>> known = new HashMap<>();

  Effects(LinearModel model, LearningData training, FeatureScaling ofFit) {
    this.model = model;
    this.training = training;
    scaling =
        ofFit.standardizes()
            ? ofFit
            : new FeatureScaling(training.statistics(), true, model.loss());
    meanOfScores =
        Doubles.of(
            model.loss().hasClassScores() ? model.features().size() : 0,
            j -> scores().mapToDouble(k -> model.coefficient(k, j)).sum() / model.scores());
    listTerms();
    Set<String> sampled =
        parts.values().stream()
            .filter(Effects::needSample)
            .flatMap(List::stream)
            .map(Term::name)
            .collect(Collectors.toSet());
    long affordable = MAX_SAMPLE_EFFECTS / Math.max(1, (long) sampled.size() * model.scores());
    sample =
        training.sample(
            model.features(),
            sampled,
            (int) Math.max(MIN_SAMPLE_ROWS, Math.min(MAX_SAMPLE_ROWS, affordable)));
  }

  private void listTerms() {
    Inputs inputs = model.features().inputs();
    int position = 1;
    for (Term.Numeric term : inputs.numericTerms()) {
      places.put(term.name(), position);
      position += term.features().size();
      parts.computeIfAbsent(term.sources().get(0), name -> new ArrayList<>()).add(term);
    }
    Map<Set<String>, String> firstGrids = new HashMap<>();
    int number = 0;
    for (Term.Coded term : inputs.codedTerms()) {
      places.put(term.name(), number++);
      String part =
          term instanceof Pair pair
              ? firstGrids.computeIfAbsent(
                  Set.copyOf(List.of(pair.first().name(), pair.second().name())),
                  axes -> pair.name())
              : term.sources().get(0);
      parts.computeIfAbsent(part, name -> new ArrayList<>()).add(term);
    }
  }

  private static boolean needSample(List<Term> terms) {
    return terms.stream().anyMatch(Term.Declared.class::isInstance);
  }

  /** The terms of each feature and of each pair, but not the entries of sparse vectors. */
  Map<String, List<Term>> parts() {
    return parts;
  }

  /** The term for empty cells among a feature's terms. */
  static Optional<EmptyCell> emptyCell(List<Term> terms) {
    return terms.stream().filter(EmptyCell.class::isInstance).map(EmptyCell.class::cast).findAny();
  }

  TermSample sample() {
    return sample;
  }

  /** Whether some effects rest on only a part of the rows. */
  boolean areEstimated() {
    return sample.weights().length > 0 && sample.weights().length < training.statistics().rows();
  }

  IntStream scores() {
    return IntStream.range(0, model.scores());
  }

  /** The class that a score is of; empty where a row has one score. */
  String classOf(int score) {
    return model.loss().hasClassScores() ? model.classes().get(score) : "";
  }

  /** 0 at the position of an unknown level. */
  double coefficient(int score, int position) {
    return model.coefficient(score, position)
        - (position < meanOfScores.length ? meanOfScores[position] : 0);
  }

  /** That of its first coefficient. */
  int position(Term.Numeric term) {
    return place(term);
  }

  private int place(Term term) {
    return Objects.requireNonNull(places.get(term.name()));
  }

  Stream<Level> levels(Term.Coded term) {
    int number = place(term);
    return training.statistics().levels(number).stream()
        .map(
            level -> {
              int position = model.features().positionOfLevel(number, level);
              return new Level(level, position, scaling.spread[position]);
            });
  }

  /** That of a level; the feature map's size if no training row has it. */
  int position(Term.Coded term, String level) {
    return model.features().positionOfLevel(place(term), level);
  }

  /** What a coded term adds to the mean row. */
  double mean(Term.Coded term, int score) {
    return levels(term)
        .mapToDouble(level -> level.share() * coefficient(score, level.position()))
        .sum();
  }

  /** What a spline adds to a score for each number, less what it adds at its first knot. */
  DoubleUnaryOperator curve(Spline spline, int score) {
    List<Feature.Piece> pieces =
        spline.features().stream().map(feature -> feature.piece().orElseThrow()).toList();
    double[] corners = corners(spline);
    double[] heights = new double[corners.length];
    for (int k = 0; k < pieces.size(); k++) {
      Feature.Piece piece = pieces.get(k);
      double slope = coefficient(score, position(spline) + k);
      for (int c = 0; c < corners.length; c++) {
        heights[c] += slope * (Doubles.clip(corners[c], piece.from(), piece.to()) - piece.from());
      }
    }
    return x -> {
      int found =
          Arrays.binarySearch(
              corners, Doubles.clip(x, corners[0], corners[corners.length - 1]) + 0.0);
      if (found >= 0) {
        return heights[found];
      }
      int above = -found - 1;
      double fraction = (x - corners[above - 1]) / (corners[above] - corners[above - 1]);
      return heights[above - 1] + fraction * (heights[above] - heights[above - 1]);
    };
  }

  /**
   * By position: what each coefficient multiplies at a number, less what it multiplies in the mean
   * row. The terms are a spline, and any term for its empty cells.
   */
  Map<Integer, Double> centredFactors(List<Term> terms, double x) {
    Spline spline = (Spline) terms.get(0);
    Map<Integer, Double> factors = new HashMap<>();
    int position = position(spline);
    for (Feature feature : spline.features()) {
      Feature.Piece piece = feature.piece().orElseThrow();
      factors.put(
          position, Doubles.clip(x, piece.from(), piece.to()) - scaling.means[position - 1]);
      position++;
    }
    emptyCell(terms).stream()
        .flatMap(this::levels)
        .forEach(level -> factors.put(level.position(), -level.share()));
    return factors;
  }

  /** That of a numeric column. For the entry of a sparse vector, it is the root mean square. */
  double deviationOfColumn(int position) {
    return Math.sqrt(scaling.spread[position]);
  }

  /** The numbers at which a spline may bend, rising. */
  static double[] corners(Spline spline) {
    return Stream.concat(spline.knots().stream(), spline.trend().stream())
        .mapToDouble(knot -> knot + 0.0)
        .sorted()
        .distinct()
        .toArray();
  }

  /** The moments, over the sample, of the sum of some terms in one score. */
  Moments inSample(List<? extends Term> terms, int score) {
    return known
        .computeIfAbsent(terms.stream().map(Term::name).toList(), names -> new HashMap<>())
        .computeIfAbsent(score, own -> measured(terms, own));
  }

  private Moments measured(List<? extends Term> terms, int score) {
    double[] sums = new double[sample.weights().length];
    for (Term term : terms) {
      DoubleUnaryOperator effect = ofCell(term, score);
      double[] cells = sample.cells(term);
      for (int i = 0; i < sums.length; i++) {
        sums[i] += effect.applyAsDouble(cells[i]);
      }
    }
    return Moments.of(sums, sample.weights());
  }

  private DoubleUnaryOperator ofCell(Term term, int score) {
    if (term instanceof Spline spline) {
      return curve(spline, score);
    }
    if (term instanceof Term.Numeric number) {
      double slope = coefficient(score, position(number));
      return x -> slope * x;
    }
    return position -> coefficient(score, (int) position);
  }

  /** The variance of what one of the {@link #parts} adds to a score. */
  double variance(List<Term> terms, int score) {
    if (needSample(terms)) {
      return Math.pow(inSample(terms, score).deviation(), 2);
    }
    if (terms.get(0) instanceof Term.Coded term) {
      double mean = mean(term, score);
      double filled = levels(term).mapToDouble(Level::share).sum();
      // An empty cell adds 0.
      return Math.max(0, 1 - filled) * mean * mean
          + levels(term)
              .mapToDouble(
                  level -> level.share() * Math.pow(coefficient(score, level.position()) - mean, 2))
              .sum();
    }
    int position = place(terms.get(0));
    return Math.pow(coefficient(score, position), 2) * scaling.spread[position];
  }

  /** The same for the entry of a sparse vector at a position. */
  double sparseVariance(int position, int score) {
    double scale = scaling.scale(position);
    return scale == 0 ? 0 : Math.pow(coefficient(score, position) / scale, 2);
  }

  /** The scores, from the one that some terms move most to the one that they move least. */
  List<Integer> scoresByVariance(List<Term> terms) {
    double[] variances = Doubles.of(model.scores(), k -> variance(terms, k));
    return scores().boxed().sorted(Comparator.comparingDouble(k -> -variances[k])).toList();
  }
}
