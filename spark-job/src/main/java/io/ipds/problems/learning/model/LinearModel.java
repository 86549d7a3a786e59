package io.ipds.problems.learning.model;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.rows.FeatureScaling;
import java.io.Serializable;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A fitted model in original units: score = intercept + the sum of value * raw feature.
 *
 * @param classes a classifier's positive label, then its negative one if there is only one
 * @param means what empty numeric cells stood for in training; empty unless they were filled
 */
public record LinearModel(
    String loss,
    double intercept,
    List<Coefficient> coefficients,
    Inputs inputs,
    List<String> classes,
    Map<String, Double> means)
    implements Serializable {

  /** The coefficient of a numeric feature, or of one level of a text feature. */
  public record Coefficient(String feature, @Nullable String level, double value)
      implements Serializable {}

  /** The intercept and the coefficients in a space's order; what the model lacks is 0. */
  public double[] in(FeatureScaling scaling) {
    Map<FeatureScaling.Feature, Double> values = new HashMap<>();
    coefficients.forEach(
        c ->
            values.put(
                new FeatureScaling.Feature(
                    c.feature().toLowerCase(Locale.ROOT), Optional.ofNullable(c.level())),
                c.value()));
    List<FeatureScaling.Feature> features = scaling.features();
    return Doubles.of(
        scaling.size(),
        j ->
            j == 0
                ? intercept
                : values.getOrDefault(
                    new FeatureScaling.Feature(
                        features.get(j - 1).name().toLowerCase(Locale.ROOT),
                        features.get(j - 1).level()),
                    0.0));
  }
}
