package io.ipds.problems.learning.terms;

import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Splines;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The trial terms of single features: a curve for each numeric column, and the levels of each coded
 * term.
 */
final class OwnTerms {
  /**
   * A curve has this times the root of the rows as its pieces, within the two limits. Its penalty
   * does the smoothing.
   */
  private static final double PIECES_OF_A_ROW = 0.7;

  private static final int MAX_PIECES = 64;
  private static final int MIN_PIECES = 6;

  /**
   * A trend ends at the last knots within this many times the knots' interquartile range of their
   * quartiles, so that outliers do not set it.
   */
  private static final double REACH_OF_A_TREND = 4;

  /** Priors start at this share of the score's unit, or less where there are many. */
  private static final double FIRST_DEVIATION = 0.3;

  /**
   * Pieces that the rows decide less than this, all together, give way to the trend. The part of a
   * date needs more to stay.
   */
  private static final double LEAST_FREEDOM = 0.3;

  private static final double LEAST_FREEDOM_OF_A_DATE_PART = 1;

  private record Levels(Term.Coded term, List<String> levels, TrialCells cells) {}

  private final Trial trial;
  private final Inputs inputs;
  private final List<TrialCurve> curves = new ArrayList<>();
  private final List<Levels> coded = new ArrayList<>();

  /** The splines whose shape the job states. */
  private final Set<String> stated;

  /** The columns that keep a single coefficient. */
  private final Set<String> plain = new HashSet<>();

  private final int maxPieces;

  /**
   * Adds them to the trial. Its sample has the coded terms of {@code inputs}. All curves together
   * may have this many pieces.
   */
  OwnTerms(
      Trial trial, Inputs inputs, LearningSpec spec, DataStatistics statistics, int maxPieces) {
    this.trial = trial;
    this.inputs = inputs;
    this.maxPieces = maxPieces;
    TrialSample sample = trial.sample;
    List<Splines.Spline> listed = spec.terms().splines().listed();
    stated =
        namesOf(
            listed.stream()
                .filter(own -> !own.knots().isEmpty() || own.pieces().isPresent())
                .map(Splines.Spline::feature));
    Set<String> bounded =
        namesOf(spec.bounds().stream().map(LearningSpec.CoefficientBound::feature));
    bounded.removeAll(namesOf(listed.stream().map(Splines.Spline::feature)));
    int features = inputs.numeric().size() + inputs.codedTerms().size();
    double deviation = trial.unit * Math.min(FIRST_DEVIATION, 1 / Math.sqrt(features));
    int pieces =
        (int)
            Doubles.clip(
                Math.min(
                    PIECES_OF_A_ROW * Math.sqrt((double) statistics.rows()),
                    2.0 * maxPieces / (1 + inputs.numeric().size())),
                MIN_PIECES,
                MAX_PIECES);
    Map<String, Spline> splines =
        Knots.of(new Splines(true, listed), pieces, sample.shards, statistics).stream()
            .collect(Collectors.toMap(Spline::name, own -> own));
    for (int j = 0; j < inputs.numeric().size(); j++) {
      String name = inputs.numeric().get(j);
      Moments column = statistics.numeric(j);
      Spline spline = splines.get(name);
      if (spline == null || bounded.contains(name)) {
        plain.add(name);
        spline = new Spline(name, inputs, List.of(column.min() + 0.0, column.max() + 0.0));
      }
      int number = j;
      if (column.range() > 0) {
        curves.add(
            new TrialCurve(
                stated.contains(name) ? spline : withTrend(spline),
                sample.column(block -> i -> block.numbers[number].cell(i, column.mean())),
                sample.weight,
                deviation));
      }
    }
    for (Term.Coded term : inputs.codedTerms()) {
      coded.add(levels(term, coded.size(), deviation));
    }
    curves.forEach(trial::add);
    coded.forEach(own -> trial.add(own.cells()));
  }

  private Set<String> namesOf(Stream<String> asTheJobSpellsThem) {
    return asTheJobSpellsThem
        .flatMap(name -> Names.find(name, inputs.numeric()).stream())
        .collect(Collectors.toCollection(HashSet::new));
  }

  private static Spline withTrend(Spline spline) {
    List<Double> knots = spline.knots();
    double lower = knots.get((knots.size() - 1) / 4);
    double upper = knots.get(knots.size() - 1 - (knots.size() - 1) / 4);
    double reach = REACH_OF_A_TREND * (upper - lower);
    List<Double> near =
        knots.stream().filter(knot -> knot >= lower - reach && knot <= upper + reach).toList();
    return near.size() < 3
        ? spline
        : spline.withTrend(List.of(near.get(0), near.get(near.size() - 1)));
  }

  private Levels levels(Term.Coded term, int number, double deviation) {
    Map<String, Integer> places = new LinkedHashMap<>();
    int[] codes =
        trial.sample.codes(
            block -> {
              Block.Text text = block.text[number];
              return IntStream.range(0, block.rows)
                  .map(text::code)
                  .map(
                      code ->
                          code == 0
                              ? -1
                              : places.computeIfAbsent(
                                  text.levels[code - 1], level -> places.size()))
                  .toArray();
            });
    Arrays.setAll(codes, i -> codes[i] < 0 ? places.size() : codes[i]);
    return new Levels(
        term,
        List.copyOf(places.keySet()),
        new TrialCells(codes, places.size(), new TrialTerm.Prior(deviation)));
  }

  /** The variance of what a term adds to the score. */
  private double importance(TrialTerm term) {
    double[] scores = new double[trial.sample.rows];
    term.addScores(trial.coefficients(term), 0, scores.length, scores);
    return Moments.of(scores, trial.sample.weight).squares;
  }

  /** An axis for each feature that varies, the most important first. */
  List<FineAxis> axes() {
    Stream<Map.Entry<FineAxis, Double>> ofLevels =
        IntStream.range(0, coded.size())
            .filter(
                k ->
                    !coded.get(k).levels().isEmpty() && !(coded.get(k).term() instanceof EmptyCell))
            .mapToObj(
                k -> {
                  Levels own = coded.get(k);
                  return Map.entry(
                      FineAxis.of(
                          own.term(),
                          k,
                          own.levels(),
                          own.cells().gather(trial.sample.weight),
                          trial.coefficients(own.cells())),
                      importance(own.cells()));
                });
    return Stream.concat(
            curves.stream().map(curve -> Map.entry(FineAxis.of(curve.spline), importance(curve))),
            ofLevels)
        .sorted(Map.Entry.<FineAxis, Double>comparingByValue().reversed())
        .map(Map.Entry::getKey)
        .toList();
  }

  /**
   * The splines that the trials bear out. Those whose pieces matter least are only their trend, or
   * a plain number.
   */
  List<Spline> splines() {
    List<Spline> kept = new ArrayList<>();
    int left = maxPieces;
    for (TrialCurve curve :
        curves.stream()
            .filter(own -> !plain.contains(own.spline.name()))
            .sorted(Comparator.comparingDouble(own -> -own.ofPieces.freedom))
            .toList()) {
      Spline spline = curve.spline;
      boolean isWhole =
          spline.trend().isEmpty()
              || (curve.ofPieces.freedom >= LEAST_FREEDOM && curve.size() <= left);
      left -= isWhole ? curve.size() : 0;
      kept.add(isWhole ? spline : new Spline(spline.name(), inputs, spline.trend()));
    }
    return kept;
  }

  /** The declared coded terms that stay, given the names of those that some pair reads. */
  List<Term.Declared> declared(Set<String> paired) {
    return coded.stream()
        .filter(
            own ->
                !(own.term() instanceof DatePart)
                    || paired.contains(own.term().name())
                    || (own.levels().size() > 1
                        && own.cells().prior().freedom >= LEAST_FREEDOM_OF_A_DATE_PART))
        .map(Levels::term)
        .filter(Term.Declared.class::isInstance)
        .map(Term.Declared.class::cast)
        .toList();
  }

  /** The number of levels in the sample, with one more for each numeric column. */
  int coefficientsBesidesPieces() {
    return inputs.numeric().size() + coded.stream().mapToInt(own -> own.levels().size()).sum();
  }

  /** The priors' deviations, by the keys of {@link Inputs#scales}, for these of the splines. */
  Map<String, Double> deviations(List<Spline> kept) {
    Map<String, Double> deviations = new TreeMap<>();
    Set<Spline> whole = new HashSet<>(kept);
    for (TrialCurve curve : curves) {
      if (whole.contains(curve.spline)) {
        IntStream.range(0, curve.size())
            .forEach(k -> deviations.put(curve.spline.scaleKey(k), curve.prior(k).deviation));
      } else {
        deviations.put(curve.spline.name(), curve.prior(curve.size() - 1).deviation);
      }
    }
    coded.forEach(own -> deviations.put(own.term().name(), own.cells().prior().deviation));
    return deviations;
  }
}
