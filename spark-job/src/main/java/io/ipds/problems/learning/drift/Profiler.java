package io.ipds.problems.learning.drift;

import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.Metrics;
import io.ipds.problems.learning.evaluation.RegressionMetrics;
import io.ipds.problems.learning.evaluation.ValueHistogram;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.model.Distribution;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.TrainingProfile;
import io.ipds.problems.learning.rows.DataStatistics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.stream.IntStream;

/**
 * Makes and checks a model's {@link TrainingProfile}, from what the load and the fit have found. It
 * reads no rows.
 */
public final class Profiler {
  /**
   * The heaviest levels that get a bin each. More bins would need more new rows to tell drift from
   * chance.
   */
  private static final int MAX_LEVELS = 50;

  /**
   * The sparse entries that are features of their own. Each is a column of {@code predict
   * --effects}.
   */
  private static final int MAX_ENTRIES = 1000;

  /** Sums over rows that were partitioned otherwise agree to this share of their terms' size. */
  private static final double ROUNDING = 1e-9;

  private final LinearModel model;
  private final FeatureMap map;
  private final Inputs inputs;
  private final DataStatistics statistics;
  private final CellSample sample;
  private final GroupTotals allRows;

  /** The sparse columns that the model has, in the order of their positions. */
  private final int[] sparse;

  /** By position: the weighted mean of what its coefficient multiplies. */
  private final double[] means;

  /**
   * {@code statistics} are those of the training rows with the model's terms, and {@code allRows}
   * their totals under it.
   */
  public Profiler(
      LinearModel model, DataStatistics statistics, CellSample sample, GroupTotals allRows) {
    this.model = model;
    this.statistics = statistics;
    this.sample = sample;
    this.allRows = allRows;
    map = model.features();
    inputs = map.inputs();
    sparse =
        IntStream.iterate(0, index -> index + 1)
            .filter(index -> map.positionOfSparse(index) < map.size())
            .limit((long) map.size() - map.firstSparse())
            .toArray();
    means = new double[map.size()];
    System.arraycopy(statistics.numericMeans(), 0, means, 1, map.numericCount());
    IntStream.range(0, inputs.codedTerms().size())
        .forEach(
            j ->
                statistics.forEachLevel(
                    j,
                    (level, weight) ->
                        means[map.positionOfLevel(j, level)] =
                            weight / statistics.label().weight()));
    Arrays.stream(sparse)
        .forEach(index -> means[map.positionOfSparse(index)] = statistics.sparseMean(index));
  }

  public TrainingProfile profile() {
    List<Distribution> bins = new ArrayList<>();
    for (int j = 0; j < inputs.numeric().size(); j++) {
      bins.add(Distribution.ofNumbers(inputs.numeric().get(j), sample.numbers(j).cuts(true)));
    }
    for (int j = 0; j < inputs.text().size(); j++) {
      bins.add(Distribution.ofLevels(inputs.text().get(j), heaviestLevels(j)));
    }
    int[] indices = strongestEntries();
    List<WeightedValues> entries = sample.entries(indices);
    for (int k = 0; k < indices.length; k++) {
      bins.add(Distribution.ofNumbers(inputs.sparseName(indices[k]), entries.get(k).cuts(true)));
    }
    return measured(
        bins,
        model.loss().hasClassScores()
            ? Distribution.ofLevels("prediction", model.classes())
            : Distribution.ofNumbers(
                model.loss().classifies() ? "score" : "prediction", outputs().cuts(false)));
  }

  /**
   * The first part of a stored profile that these rows do not give. Its bins are taken as it states
   * them.
   */
  public Optional<String> fault(TrainingProfile stated) {
    TrainingProfile found = measured(stated.features(), stated.output());
    double size =
        IntStream.range(0, model.coefficients().length)
            .mapToDouble(at -> Math.abs(model.coefficients()[at] * means[at % means.length]))
            .sum();
    if (!found.weight().equals(stated.weight())
        || Math.abs(found.effectiveRows() / stated.effectiveRows() - 1) > ROUNDING) {
      return Optional.of("the weights of the rows");
    }
    for (Map.Entry<String, double[]> term : found.termMeans().entrySet()) {
      if (differ(
          term.getValue(), Objects.requireNonNull(stated.termMeans().get(term.getKey())), size)) {
        return Optional.of("the mean of the term '" + Names.brief(term.getKey()) + "'");
      }
    }
    for (int j = 0; j < found.features().size(); j++) {
      if (differ(found.features().get(j).shares(), stated.features().get(j).shares(), 1)) {
        return Optional.of(
            "the distribution of '" + Names.brief(found.features().get(j).name()) + "'");
      }
    }
    return differ(found.output().shares(), stated.output().shares(), 1)
        ? Optional.of("the distribution of the model's output")
        : Optional.empty();
  }

  private static boolean differ(double[] found, double[] stated, double size) {
    return !(Doubles.maxAbs(Doubles.minus(found, stated)) <= ROUNDING * size);
  }

  private TrainingProfile measured(List<Distribution> bins, Distribution outputBins) {
    int numeric = inputs.numeric().size();
    int columns = numeric + inputs.text().size();
    List<String> names = bins.stream().skip(columns).map(Distribution::name).toList();
    int[] indices =
        names.stream().mapToInt(name -> inputs.sparseIndex(name).orElseThrow()).toArray();
    List<WeightedValues> entries = sample.entries(indices);
    List<Distribution> features =
        IntStream.range(0, bins.size())
            .mapToObj(
                j ->
                    j < numeric
                        ? sample.numbers(j).in(bins.get(j), sample.emptyShare(j))
                        : j < columns
                            ? Drift.ofLevels(bins.get(j), map, statistics, j - numeric)
                            : entries.get(j - columns).in(bins.get(j), 0))
            .toList();
    return new TrainingProfile(
        sample.weightColumn(),
        sample.effectiveRows(),
        termMeans(names, indices),
        features,
        outputBins.isText() ? predictedClasses(outputBins) : outputs().in(outputBins, 0));
  }

  private Map<String, double[]> termMeans(List<String> entries, int[] indices) {
    Map<String, double[]> byTerm = new LinkedHashMap<>();
    int next = 1;
    for (Term.Numeric term : inputs.numericTerms()) {
      byTerm.put(term.name(), meanPart(IntStream.range(next, next + term.features().size())));
      next += term.features().size();
    }
    List<Term.Coded> coded = inputs.codedTerms();
    for (int j = 0; j < coded.size(); j++) {
      byTerm.put(
          coded.get(j).name(), meanPart(IntStream.range(next, next + statistics.levels(j).size())));
      next += statistics.levels(j).size();
    }
    BitSet others = new BitSet();
    others.set(map.firstSparse(), map.size());
    for (int k = 0; k < indices.length; k++) {
      int position = map.positionOfSparse(indices[k]);
      byTerm.put(entries.get(k), meanPart(IntStream.of(position).filter(own -> own < map.size())));
      others.clear(position);
    }
    TrainingProfile.nameOfOtherEntries(map, entries)
        .ifPresent(name -> byTerm.put(name, meanPart(others.stream())));
    return byTerm;
  }

  /** By score: the mean of what the coefficients at these positions add to it. */
  private double[] meanPart(IntStream positions) {
    double[] parts = new double[model.scores()];
    positions.forEach(
        position ->
            Arrays.setAll(parts, k -> parts[k] + model.coefficient(k, position) * means[position]));
    return parts;
  }

  private List<String> heaviestLevels(int column) {
    Heaviest<String> levels = new Heaviest<>(MAX_LEVELS);
    statistics.forEachLevel(column, levels::add);
    return levels.sorted();
  }

  /** Those that move a score most, by their rising index. */
  private int[] strongestEntries() {
    Heaviest<Integer> entries = new Heaviest<>(MAX_ENTRIES);
    for (int index : sparse) {
      int position = map.positionOfSparse(index);
      entries.add(
          index,
          statistics.sparseDeviation(index)
              * Doubles.maxAbs(Doubles.of(model.scores(), k -> model.coefficient(k, position))));
    }
    return entries.sorted().stream().mapToInt(Integer::intValue).toArray();
  }

  /** Keeps the heaviest of many items; of equally heavy ones, the least. */
  private static final class Heaviest<T extends Comparable<T>> {
    private final int count;
    private final PriorityQueue<Map.Entry<T, Double>> kept =
        new PriorityQueue<>(
            Map.Entry.<T, Double>comparingByValue()
                .thenComparing(Map.Entry.<T, Double>comparingByKey().reversed()));

    Heaviest(int count) {
      this.count = count;
    }

    void add(T item, double weight) {
      if (kept.size() < count || weight >= kept.element().getValue()) {
        kept.add(Map.entry(item, weight));
      }
      if (kept.size() > count) {
        kept.remove();
      }
    }

    /** In the items' own order. */
    List<T> sorted() {
      return kept.stream().map(Map.Entry::getKey).sorted().toList();
    }
  }

  /**
   * A binary classifier's scores, or a regression's predictions. They are in single precision, so
   * that no cut parts two that differ only by rounding.
   */
  private WeightedValues outputs() {
    Metrics metrics = allRows.metrics().orElseThrow();
    if (metrics instanceof RegressionMetrics regression) {
      List<ValueHistogram.Bin> bins = regression.predictions();
      return new WeightedValues(
          Doubles.of(bins.size(), k -> (float) bins.get(k).middle()),
          Doubles.of(bins.size(), k -> bins.get(k).weights()[0]));
    }
    List<ValueHistogram.Bin> bins = metrics.rankings().get(0);
    return new WeightedValues(
        Doubles.of(bins.size(), k -> (float) bins.get(k).middle()),
        Doubles.of(bins.size(), k -> Doubles.sum(bins.get(k).weights())));
  }

  private Distribution predictedClasses(Distribution bins) {
    double[] weights = new double[bins.bins()];
    for (double[] ofTrueClass : allRows.metrics().orElseThrow().confusion(allRows)) {
      Doubles.add(weights, 1, Arrays.copyOf(ofTrueClass, weights.length));
    }
    return bins.withWeights(weights);
  }
}
