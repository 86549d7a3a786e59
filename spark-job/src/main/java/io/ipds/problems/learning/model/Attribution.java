package io.ipds.problems.learning.model;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;

/**
 * Splits a row's score among the features. A feature's effect is what its terms add to the score,
 * less the mean of that in training. A term in two features gives each of them half.
 */
final class Attribution implements Serializable {
  private static final long serialVersionUID = 1;

  /** An effect below this share of the size of the training means is rounding, and no reason. */
  private static final double ROUNDING = 1e-12;

  private final Predictor predictor;
  private final Explanation asked;
  private final List<String> names;

  /** By position in the feature map: the numbers of the features that share its coefficient. */
  private final int[][] owners;

  /** By score, and then by feature: the mean of its part in training. */
  private final double[][] means;

  /** By score. */
  private final double[] baseScores;

  private final double[] leastReasons;

  Attribution(Predictor predictor, Explanation asked) {
    this.predictor = predictor;
    this.asked = asked;
    LinearModel model = predictor.model();
    FeatureMap map = model.features();
    Inputs inputs = map.inputs();
    TrainingProfile profile =
        TrainingProfile.of(model)
            .orElseThrow(
                () ->
                    new Refusal(
                        "reasons and effects are measured from the means in training, which the release that fitted this model did not store: fit it again"));
    List<String> entries = profile.entries(inputs);
    Optional<String> others = TrainingProfile.nameOfOtherEntries(map, entries);
    names =
        Stream.concat(profile.features().stream().map(Distribution::name), others.stream())
            .toList();

    Map<String, int[]> byTerm = new LinkedHashMap<>();
    Stream.concat(inputs.numericTerms().stream(), inputs.codedTerms().stream())
        .forEach(
            term ->
                byTerm.put(
                    term.name(), term.sources().stream().mapToInt(names::indexOf).toArray()));
    Stream.concat(entries.stream(), others.stream())
        .forEach(name -> byTerm.put(name, new int[] {names.indexOf(name)}));

    int[] ofOtherEntries = {names.size() - 1};
    owners =
        Stream.concat(
                Stream.of(new int[][] {{}}),
                map.list().stream()
                    .map(feature -> byTerm.getOrDefault(feature.name(), ofOtherEntries)))
            .toArray(int[][]::new);
    means = new double[model.scores()][names.size()];
    byTerm.forEach(
        (term, features) -> {
          double[] ofTerm = Objects.requireNonNull(profile.termMeans().get(term));
          for (int k = 0; k < means.length; k++) {
            share(ofTerm[k], features, means[k]);
          }
        });
    baseScores = Doubles.of(means.length, k -> model.coefficient(k, 0) + Doubles.sum(means[k]));
    leastReasons = Doubles.of(means.length, k -> ROUNDING * Doubles.maxAbs(means[k]));
  }

  private static void share(double part, int[] features, double[] into) {
    for (int feature : features) {
      into[feature] += part / features.length;
    }
  }

  /** The columns that it adds. */
  List<StructField> fields() {
    Stream<String> numbers =
        asked.effects()
            ? Stream.concat(Stream.of("base_score"), names.stream().map(name -> "effect_" + name))
            : Stream.empty();
    return Stream.concat(
            numbers.map(name -> DataTypes.createStructField(name, DataTypes.DoubleType, true)),
            IntStream.rangeClosed(1, asked.reasons())
                .mapToObj(
                    rank ->
                        DataTypes.createStructField("reason_" + rank, DataTypes.StringType, true)))
        .toList();
  }

  /**
   * The cells of the {@link #fields} for a row that has these scores, without the reasons that it
   * lacks. Under softmax they are for the score of the predicted class.
   */
  List<Object> cells(Row row, double[] scores) {
    LinearModel model = predictor.model();
    int score = Predictor.highest(scores);
    double[] parts = new double[names.size()];
    predictor.visit(
        row,
        (position, value) -> {
          if (position < owners.length) {
            share(model.coefficient(score, position) * value, owners[position], parts);
          }
        });
    double[] effects = Doubles.minus(parts, means[score]);
    List<Object> cells = new ArrayList<>();
    if (asked.effects()) {
      cells.add(baseScores[score]);
      Arrays.stream(effects).forEach(cells::add);
    }
    double direction = isUpward(scores[score], effects) ? 1 : -1;
    IntStream.range(0, asked.reasons() > 0 ? effects.length : 0)
        .filter(j -> direction * effects[j] > leastReasons[score])
        .boxed()
        .sorted(Comparator.comparingDouble(j -> -direction * effects[j]))
        .limit(asked.reasons())
        .forEach(j -> cells.add(names.get(j)));
    return cells;
  }

  /**
   * Whether a higher score leads toward the row's prediction. A regression's is compared with that
   * of the average row.
   */
  private boolean isUpward(double score, double[] effects) {
    Loss loss = predictor.model().loss();
    return loss.hasClassScores() || (loss.classifies() ? score : Doubles.sum(effects)) > 0;
  }
}
