package io.ipds.problems.learning.rows;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.loss.LogLinkLoss;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;

/**
 * The solver's coordinates, and the one place that knows how they map to original units. They are
 * in the order of the {@link FeatureMap}. Coordinate 0 is the intercept less b0, and feature j
 * enters the score as (value - centre[j]) * scale[j]. Where each class has a score, the classes'
 * coordinates follow one another, each in that order.
 *
 * <p>In a model without an intercept, coordinate 0 has the scale 0, as a constant column has, and
 * neither features nor labels are centred.
 *
 * <p>Without a penalty, some numeric columns may be replaced by {@link ResidualColumn}s. The models
 * are the same, and only their coordinates differ.
 */
public final class FeatureScaling implements Serializable {
  private static final long serialVersionUID = 1;
  private static final double MAX_LOG_OFFSET = 300;

  private final FeatureMap features;

  /**
   * b0 is the first of these, less the second, plus the third. A loss of the residual takes the
   * first off the labels, and not into the scores. The second is taken off the offsets.
   */
  private final double interceptCentre;

  public final double offsetCentre;
  private final double interceptRemainder;
  private final boolean centresLabels;
  private final boolean standardizes;
  private final boolean hasIntercept;

  /** The number of features, with the intercept. */
  public final int size;

  /**
   * Those that have a score each, with their shares of the weight; empty where a row has one score.
   */
  public final List<String> classes;

  public final double[] classShares;

  public final int firstSparse;
  public final double[] centre;
  public final double[] scale;

  /** What rounding has taken off the centre of each numeric column. */
  final double[] centreRemainder;

  /** The mean of each numeric column; 0 for a residual one. */
  public final double[] means;

  /** What an empty cell of each numeric column stands for. */
  public final double[] fill;

  /** In order: no combination uses a column that a later one replaces. */
  public final List<ResidualColumn> residuals;

  /** The mean square of each coordinate's stored entries, about the mean for numeric columns. */
  public final double[] spread;

  private final HessianPattern pattern;

  private final double squaredNorm;

  private final double unitScoreCoordinate;

  public FeatureScaling(DataStatistics statistics, boolean standardize, Loss loss) {
    this(statistics, standardize, true, loss, List.of());
  }

  public FeatureScaling(
      DataStatistics statistics,
      boolean standardize,
      boolean hasIntercept,
      Loss loss,
      List<ResidualColumn> residuals) {
    this.residuals = List.copyOf(residuals);
    standardizes = standardize;
    this.hasIntercept = hasIntercept;
    centresLabels = hasIntercept && loss.isOfResidual();
    interceptRemainder =
        centresLabels ? statistics.label.meanRemainder() - statistics.offset.meanRemainder() : 0;
    offsetCentre = centresLabels ? statistics.offset.mean() : 0;
    features = statistics.features();
    interceptCentre =
        loss.interceptCentre(statistics.label.mean()) - logMeanExposure(statistics, loss);
    int numeric = features.numericCount();
    firstSparse = features.firstSparse();
    size = features.size();
    classes = statistics.allClasses();
    classShares = statistics.classShares();
    centre = new double[size];
    scale = Doubles.filled(size, 1);
    scale[0] = hasIntercept ? 1 : 0;
    spread = Doubles.filled(size, 1);
    fill = statistics.numericMeans();
    means = fill.clone();
    centreRemainder =
        Doubles.of(
            numeric, j -> standardize && hasIntercept ? statistics.numeric(j).meanRemainder() : 0);

    double[] presence = Doubles.filled(size, 1);
    double total = statistics.label.weight;
    double[] least =
        statistics.inputs().numericTerms().stream()
            .flatMapToDouble(
                term ->
                    IntStream.range(0, term.features().size()).mapToDouble(term::leastDeviation))
            .toArray();
    for (int j = 0; j < numeric; j++) {
      spread[1 + j] = statistics.numeric(j).squares / total;
      scaleColumn(
          1 + j,
          means[j],
          statistics.isNumericConstant(j) ? 0 : Math.max(spread[1 + j], least[j] * least[j]));
    }
    residuals.forEach(this::replace);
    addLevels(statistics, presence);
    addSparse(statistics, presence);
    double[] ofTerms = features.scales();
    Arrays.setAll(scale, j -> isResidual(j) ? scale[j] : scale[j] * ofTerms[j]);
    pattern = new HessianPattern(features, presence, scores(), statistics.rows());
    squaredNorm =
        IntStream.range(0, size)
            .mapToDouble(
                j ->
                    scale[j]
                        * scale[j]
                        * (spread[j]
                            + (j >= 1 && j <= numeric ? Math.pow(means[j - 1] - centre[j], 2) : 0)))
            .sum();
    unitScoreCoordinate =
        IntStream.range(0, size)
            .filter(j -> scale[j] > 0)
            .mapToDouble(j -> Math.sqrt(presence[j] / spread[j]) / scale[j])
            .max()
            .orElse(1);
  }

  /** What offsets take off b0 under a log link. */
  private static double logMeanExposure(DataStatistics statistics, Loss loss) {
    Offset offset = statistics.inputs().offset();
    if (offset == null || !(loss instanceof LogLinkLoss)) {
      return 0;
    }
    if (statistics.offset.largest() > MAX_LOG_OFFSET) {
      throw new Refusal(
          offset.key()
              + ": column '"
              + offset.column()
              + "' adds up to "
              + statistics.offset.largest()
              + " to the logarithm of the mean, which overflows: "
              + (offset.exposure()
                  ? "rescale it"
                  : "if it is no logarithm, name it with the key exposure"));
    }
    return Math.log(statistics.exposure.mean());
  }

  private void scaleColumn(int j, double mean, double variance) {
    if (!Double.isFinite(variance)) {
      throw new Refusal(
          "feature '"
              + features.list().get(j - 1).name()
              + "' holds numbers too large to square: rescale it");
    }
    centre[j] = standardizes && hasIntercept ? mean : 0;
    if (variance == 0) {
      scale[j] = 0;
    } else if (standardizes) {
      scale[j] = 1 / Math.sqrt(variance);
    }
  }

  private void replace(ResidualColumn residual) {
    int j = residual.position();
    means[j - 1] = 0;
    centre[j] = 0;
    centreRemainder[j - 1] = 0;
    spread[j] = residual.deviation() * residual.deviation();
    scale[j] = 1 / residual.deviation();
  }

  private void addLevels(DataStatistics statistics, double[] presence) {
    for (int column = 0; column < statistics.levels.size(); column++) {
      for (Map.Entry<String, Tally> level : statistics.levels.get(column).entrySet()) {
        int j = features.positionOfLevel(column, level.getKey());
        spread[j] = level.getValue().weight() / statistics.label.weight;
        presence[j] = spread[j];
      }
    }
  }

  private void addSparse(DataStatistics statistics, double[] presence) {
    SparseMoments stored = statistics.sparse;
    for (int index = 0, j = firstSparse; index < stored.width; index++) {

      if (stored.count[index] > 0) {
        double share =
            stored.count[index] >= statistics.rows()
                ? 1
                : stored.weight[index] / statistics.label.weight;
        double mean = stored.mean[index];
        double within = stored.squares[index] / statistics.label.weight;
        spread[j] = within + share * mean * mean;
        presence[j] = share;
        scaleColumn(
            j++,
            share * mean,
            statistics.isSparseConstant(index)
                ? 0
                : within + Math.max(0, share * (1 - share)) * mean * mean);
      }
    }
  }

  /** The length of x. */
  public int dimension() {
    return scores() * size;
  }

  /** How many scores a row has. */
  public int scores() {
    return Math.max(1, classes.size());
  }

  /** The coordinates of the intercepts. */
  public int[] intercepts() {
    return IntStream.range(0, scores()).map(k -> k * size).toArray();
  }

  /**
   * Whether a Hessian is summed in the sparse basis of the curves' hat functions. Its rounding is
   * then not bounded.
   */
  public boolean sumsHats() {
    return !features.inputs().scales().isEmpty()
        && residuals.isEmpty()
        && pattern.place[means.length] == means.length;
  }

  /** About the intercept that the penalty pulls toward, or would if the model had one. */
  public double b0() {
    return interceptCentre - offsetCentre;
  }

  /** What coordinate j multiplies, for a user; {@code list} is the feature map's. */
  public String describe(int j, List<Feature> list) {
    return list.get(j % size - 1).describe()
        + (classes.isEmpty() ? "" : ", for the class " + classes.get(j / size));
  }

  /** Applies a map of one score's vector to the part of each score. */
  private double[] byScore(double[] all, UnaryOperator<double[]> map) {
    if (scores() == 1) {
      return map.apply(all);
    }
    int length = all.length / scores();
    return IntStream.range(0, scores())
        .mapToObj(k -> map.apply(Arrays.copyOfRange(all, k * length, (k + 1) * length)))
        .flatMapToDouble(Arrays::stream)
        .toArray();
  }

  /** A bound on the mean of |z|^2 over the rows. */
  public double squaredNorm() {
    return squaredNorm;
  }

  /** About the mean square of what a coordinate multiplies, once that is centred. */
  public double meanSquare(int j) {
    return scale(j) * scale(j) * spread[j % size];
  }

  /** The largest coordinate that it takes to move a typical score by 1. */
  public double unitScoreCoordinate() {
    return unitScoreCoordinate;
  }

  public FeatureMap features() {
    return features;
  }

  public HessianPattern hessianPattern() {
    return pattern;
  }

  public List<ResidualColumn> residuals() {
    return residuals;
  }

  /** Whether the feature at this position is replaced by a {@link ResidualColumn}. */
  public boolean isResidual(int position) {
    return residuals.stream().anyMatch(residual -> residual.position() == position);
  }

  /**
   * The coefficient in original units is the coordinate times this, unless the feature has a part
   * in another's residual column. It is 0 for a constant column.
   */
  public double scale(int j) {
    return scale[j % size];
  }

  /** The intercept, then the coefficients, in original units. Each is rounded only once. */
  public double[] toOriginal(double[] x) {
    return byScore(x, this::oneToOriginal);
  }

  private double[] oneToOriginal(double[] x) {
    double[] original = slopesInOriginalUnits(x);
    original[0] = intercept(x[0], original, true);
    return original;
  }

  /** The change of one score's intercept and coefficients that a step in its coordinates makes. */
  public double[] changeInOriginalUnits(double[] step) {
    double[] change = slopesInOriginalUnits(step);
    change[0] = intercept(step[0], change, false);
    return change;
  }

  private double intercept(double coordinate, double[] slopes, boolean withB0) {
    if (!hasIntercept) {
      return 0;
    }
    return new PreciseSum()
        .add(coordinate)
        .add(-1, interceptShift(slopes, ofOwnColumns(slopes), withB0))
        .value();
  }

  /** The coefficients in original units, with 0 for the intercept. */
  private double[] slopesInOriginalUnits(double[] x) {
    return Doubles.of(
        size,
        j -> {
          if (j == 0 || residuals.isEmpty()) {
            return j == 0 ? 0 : x[j] * scale[j] + 0.0;
          }
          PreciseSum sum = new PreciseSum().add(x[j] * scale[j]);
          for (ResidualColumn residual : residuals) {
            int k = residual.position();
            sum.addProduct(x[k] * scale[k], k == j ? 0 : residual.combination()[j]);
          }
          return sum.value() + 0.0;
        });
  }

  /**
   * From coefficients of the features, those of the columns that the solver reads, unscaled. Entry
   * 0 is what the residual columns add to the intercept, negated. Empty if there are no residual
   * columns, since the coefficients are then the same.
   */
  private PreciseSum[] ofOwnColumns(double[] original) {
    PreciseSum[] own = PreciseSum.zeros(residuals.isEmpty() ? 0 : size);
    IntStream.range(1, own.length).forEach(j -> own[j].add(original[j]));
    for (int r = residuals.size() - 1; r >= 0; r--) {
      int position = residuals.get(r).position();
      double[] combination = residuals.get(r).combination();
      IntStream.range(0, size)
          .filter(j -> j != position && combination[j] != 0)
          .forEach(j -> own[j].add(-combination[j], own[position]));
    }
    return own;
  }

  /**
   * Coordinate 0 less the intercept in original units: the score at the centre, less b0 if asked.
   */
  private PreciseSum interceptShift(double[] original, PreciseSum[] own, boolean lessB0) {
    PreciseSum sum = own.length == 0 ? new PreciseSum() : new PreciseSum().add(1, own[0]);
    if (lessB0) {
      sum.add(-interceptCentre).add(offsetCentre).add(-interceptRemainder);
    }
    for (int j = 1; j < size; j++) {
      double remainder = j <= means.length ? centreRemainder[j - 1] : 0;
      if (own.length == 0) {
        sum.addProduct(centre[j], original[j]).addProduct(remainder, original[j]);
      } else {
        sum.add(centre[j], own[j]).add(remainder, own[j]);
      }
    }
    return sum;
  }

  /** The inverse of {@link #toOriginal}; the intercept takes over from constant columns. */
  public double[] fromOriginal(double[] original) {
    return byScore(original, this::oneFromOriginal);
  }

  private double[] oneFromOriginal(double[] original) {
    PreciseSum[] own = ofOwnColumns(original);
    double[] x =
        Doubles.of(
            size,
            j ->
                scale[j] == 0
                    ? 0
                    : (own.length == 0 ? original[j] + 0.0 : own[j].value()) / scale[j]);
    x[0] = hasIntercept ? interceptShift(original, own, true).add(original[0]).value() : 0;
    return x;
  }

  /**
   * What a {@link BlockMatrix} multiplies by: it centres numeric columns itself, but not sparse
   * ones.
   */
  public double[] forScoring(double[] x) {
    return byScore(x, this::oneForScoring);
  }

  private double[] oneForScoring(double[] x) {
    double[] coefficients = new double[size + 1];
    for (int j = 0; j < size; j++) {
      coefficients[j] = x[j] * scale[j];
    }
    PreciseSum intercept =
        new PreciseSum().add(x[0]).add(interceptRemainder).add(centresLabels ? 0 : interceptCentre);
    for (int j = firstSparse; j < size; j++) {
      intercept.addProduct(-coefficients[j], centre[j]);
    }
    coefficients[0] = hasIntercept ? intercept.value() : 0;
    return coefficients;
  }

  /** The gradient in these coordinates, from a {@link BlockMatrix}'s sums. */
  public double[] gradient(double[] sums, double factor) {
    return byScore(sums, own -> oneGradient(own, factor));
  }

  public double[] oneGradient(double[] sums, double factor) {
    double[] gradient = new double[size];
    for (int j = 0; j < size; j++) {
      gradient[j] = factor * scale[j] * (j < firstSparse ? sums[j] : sums[j] - centre[j] * sums[0]);
    }
    return gradient;
  }

  /** What passes take off the labels and the scores alike. */
  public double labelCentre() {
    return centresLabels ? interceptCentre : 0;
  }

  public boolean standardizes() {
    return standardizes;
  }

  public boolean hasIntercept() {
    return hasIntercept;
  }
}
