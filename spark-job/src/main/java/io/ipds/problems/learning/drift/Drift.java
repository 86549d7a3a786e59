package io.ipds.problems.learning.drift;

import io.ipds.engine.Shards;
import io.ipds.engine.Shared;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.ExactSum;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.model.Distribution;
import io.ipds.problems.learning.model.TrainingProfile;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Compares new rows with a model's {@link TrainingProfile}. */
public final class Drift {
  private final TrainingProfile profile;
  private final List<Shift> features = new ArrayList<>();
  private final double effectiveRows;

  /** Takes the rows as they were read, with their statistics, and runs one round. */
  public Drift(
      TrainingProfile profile,
      FeatureMap map,
      Shards<Block> asRead,
      DataStatistics statistics,
      boolean weightsAreCounts) {
    this.profile = profile;
    Inputs inputs = map.inputs();
    List<Distribution> ofNumbers =
        profile.features().stream().filter(own -> !own.isText()).toList();
    Map<Integer, Integer> entries = new HashMap<>();
    for (int j = inputs.numeric().size(); j < ofNumbers.size(); j++) {
      entries.put(inputs.sparseIndex(ofNumbers.get(j).name()).orElseThrow(), j);
    }
    double[][] sums =
        asRead.reduce(
            "count the features' bins",
            new BinWeights(
                ofNumbers.stream().map(Distribution::cuts).toArray(double[][]::new), entries));
    double total = statistics.label().weight();
    effectiveRows = weightsAreCounts ? total : total * total / sums[ofNumbers.size()][0];
    for (int j : entries.values()) {
      sums[j][Axis.OfNumbers.bin(ofNumbers.get(j).cuts(), 0)] +=
          Math.max(0, total - Doubles.sum(sums[j]));
    }
    for (int j = 0; j < ofNumbers.size(); j++) {
      Distribution then = ofNumbers.get(j);
      features.add(shift(then, then.withWeights(sums[j]), inputs.dates().contains(then.name())));
    }
    for (int j = 0; j < inputs.text().size(); j++) {
      Distribution then = profile.features().get(inputs.numeric().size() + j);
      features.add(shift(then, ofLevels(then, map, statistics, j), false));
    }
    features.sort(Comparator.comparingDouble(shift -> -shift.psi()));
  }

  private Shift shift(Distribution then, Distribution now, boolean isDate) {
    return Shift.of(then, profile.effectiveRows(), now, effectiveRows, isDate);
  }

  /**
   * A text column's shares of these bins. Its levels are matched as {@code predict} matches them.
   */
  static Distribution ofLevels(
      Distribution bins, FeatureMap map, DataStatistics statistics, int column) {
    Map<Integer, Integer> byPosition = new HashMap<>();
    for (int bin = 0; bin < bins.levels().size(); bin++) {
      byPosition.put(map.positionOfLevel(column, bins.levels().get(bin)), bin);
    }
    byPosition.put(map.size(), bins.binOfUnseenLevels());
    // Exact sums do not depend on the order in which the levels come.
    ExactSum[] sums = Stream.generate(ExactSum::new).limit(bins.bins()).toArray(ExactSum[]::new);
    statistics.forEachLevel(
        column,
        (level, weight) ->
            sums[
                byPosition.getOrDefault(
                    map.positionOfLevel(column, level), bins.binOfOtherLevels())]
                .add(weight));
    double[] weights = Doubles.of(sums.length, bin -> sums[bin].value().doubleValue());
    weights[bins.binOfEmptyCells()] =
        statistics.isTextComplete(column)
            ? 0
            : Math.max(0, statistics.label().weight() - Doubles.sum(weights));
    return bins.withWeights(weights);
  }

  /** The largest first. */
  public List<Shift> features() {
    return features;
  }

  /** That of the model's output, on those of the rows that it can score. It runs one round. */
  public Shift ofOutput(Shards<Block> scored, Shared<ModelPass.Model> model) {
    Distribution then = profile.output();
    return shift(
        then,
        then.withWeights(
            scored.reduce(
                "count the scores' bins", new OutputWeights(model, then.cuts(), then.bins()))),
        false);
  }
}
