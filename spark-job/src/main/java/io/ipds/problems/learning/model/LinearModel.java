package io.ipds.problems.learning.model;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.loss.Loss;
import java.io.Serializable;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A fitted model in original units: score = intercept + the sum of coefficient * raw feature.
 *
 * @param coefficients the intercept first, in the order of {@code features}, for each score in
 *     turn; not to be changed
 * @param classes a classifier's positive label, then its negative one if there is only one; or
 *     every class, where each has a score
 * @param means what empty numeric cells stood for in training; empty unless they were filled
 * @param calibration for a model whose loss gives no probability; else null, since an Optional
 *     cannot be serialized
 * @param training a {@link TrainingProfile} as it is stored, not to be changed; null if there is
 *     none
 */
public record LinearModel(
    Loss loss,
    FeatureMap features,
    double[] coefficients,
    List<String> classes,
    Map<String, Double> means,
    @Nullable Calibration calibration,
    @Nullable ObjectNode training)
    implements Serializable {
  /** Without a profile of the training rows. */
  public LinearModel(
      Loss loss,
      FeatureMap features,
      double[] coefficients,
      List<String> classes,
      Map<String, Double> means,
      @Nullable Calibration calibration) {
    this(loss, features, coefficients, classes, means, calibration, null);
  }

  public LinearModel with(TrainingProfile profile) {
    return new LinearModel(
        loss, features, coefficients, classes, means, calibration, profile.stored());
  }

  public LinearModel calibrated(Calibration fitted) {
    return new LinearModel(loss, features, coefficients, classes, means, fitted, training);
  }

  /** For a classifier: the chance of the positive class. */
  public double probability(double score) {
    return calibration == null ? loss.probability(score) : calibration.probability(score);
  }

  /** For a classifier of two classes: the name of one. */
  public String classOf(boolean positive) {
    return positive
        ? classes.get(0)
        : classes.size() > 1 ? classes.get(1) : "not " + classes.get(0);
  }

  /** How many scores a row has. */
  public int scores() {
    return loss.hasClassScores() ? classes.size() : 1;
  }

  /**
   * At a position of the feature map, of which 0 is the intercept's; 0 for a feature that is
   * unknown.
   */
  public double coefficient(int score, int position) {
    return position < features.size() ? coefficients[score * features.size() + position] : 0;
  }

  /**
   * The coefficients in the order of other data's features and scored classes. Features are matched
   * by name in any letter case. What the model lacks is 0, as is a pair on another grid. A curve
   * with other knots passes through this model's at its own.
   */
  public double[] coefficientsIn(FeatureMap other, List<String> otherClasses) {
    List<Feature> own = features.list();
    Map<Feature, Integer> positions = new HashMap<>();
    for (int j = 0; j < own.size(); j++) {
      positions.put(own.get(j).folded(), 1 + j);
    }
    Set<String> otherGrids =
        other.inputs().declared().stream()
            .filter(term -> term instanceof Pair && !features.inputs().declared().contains(term))
            .map(term -> Names.folded(term.name()))
            .collect(Collectors.toSet());
    positions.keySet().removeIf(feature -> otherGrids.contains(feature.name()));
    int[] wanted =
        IntStream.concat(
                IntStream.of(0),
                other.list().stream()
                    .mapToInt(feature -> positions.getOrDefault(feature.folded(), features.size())))
            .toArray();
    IntStream scores =
        otherClasses.isEmpty()
            ? IntStream.of(loss.hasClassScores() ? -1 : 0)
            : otherClasses.stream()
                .mapToInt(name -> loss.hasClassScores() ? classes.indexOf(name) : -1);
    return scores
        .boxed()
        .flatMapToDouble(
            k -> {
              double[] taken =
                  Doubles.of(wanted.length, j -> k < 0 ? 0 : coefficient(k, wanted[j]));
              if (k >= 0) {
                redrawCurves(k, other.inputs(), taken);
              }
              return Arrays.stream(taken);
            })
        .toArray();
  }

  private void redrawCurves(int score, Inputs other, double[] taken) {
    Map<String, Curve> curves =
        Curve.byName(features.inputs(), position -> coefficient(score, position));
    int first = 1;
    for (Term.Numeric term : other.numericTerms()) {
      Curve own = curves.get(Names.folded(term.name()));
      if (own != null) {
        own.redraw(term, taken, first);
      }
      first += term.features().size();
    }
  }
}
