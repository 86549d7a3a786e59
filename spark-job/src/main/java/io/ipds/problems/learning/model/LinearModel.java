package io.ipds.problems.learning.model;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.loss.Loss;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A fitted model in original units: score = intercept + the sum of coefficient * raw feature.
 *
 * @param coefficients the intercept first, in the order of {@code features}; not to be changed
 * @param classes a classifier's positive label, then its negative one if there is only one
 * @param means what empty numeric cells stood for in training; empty unless they were filled
 * @param calibration for a model under rate constraints, whose loss gives no probability; else
 *     null, since an Optional cannot be serialized
 */
public record LinearModel(
    Loss loss,
    FeatureMap features,
    double[] coefficients,
    List<String> classes,
    Map<String, Double> means,
    @Nullable Calibration calibration)
    implements Serializable {
  public LinearModel calibrated(Calibration fitted) {
    return new LinearModel(loss, features, coefficients, classes, means, fitted);
  }

  /** For a classifier: the chance of the positive class. */
  public double probability(double score) {
    return calibration == null ? loss.probability(score) : calibration.probability(score);
  }

  public double intercept() {
    return coefficients[0];
  }

  /** The coefficient at a position of the feature map; 0 for a feature that is unknown. */
  double coefficient(int position) {
    return position < coefficients.length ? coefficients[position] : 0;
  }

  /**
   * The coefficients in the order of other data's features, matched by name in any letter case.
   * What the model lacks is 0.
   */
  public double[] coefficientsIn(FeatureMap other) {
    List<FeatureMap.Feature> own = features.list();
    Map<FeatureMap.Feature, Double> values = new HashMap<>();
    for (int j = 0; j < own.size(); j++) {
      values.put(folded(own.get(j)), coefficients[1 + j]);
    }
    List<FeatureMap.Feature> wanted = other.list();
    return Doubles.of(
        other.size(),
        j -> j == 0 ? intercept() : values.getOrDefault(folded(wanted.get(j - 1)), 0.0));
  }

  private static FeatureMap.Feature folded(FeatureMap.Feature feature) {
    return new FeatureMap.Feature(feature.name().toLowerCase(Locale.ROOT), feature.level());
  }
}
