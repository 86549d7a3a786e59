package io.ipds.problems.learning.model;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Term;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What model.json keeps of the training rows, under {@code training}. Scoring does not need it, so
 * a reader that passes over it misreads nothing, and it has a version of its own.
 *
 * @param weight the column that weighted the rows
 * @param effectiveRows how many rows of equal weight the distributions are worth
 * @param termMeans by the name of a term, of one of the {@link #entries} or by {@link
 *     #nameOfOtherEntries}: the mean of what it adds to each score
 * @param features the numeric columns, then the text columns, then some entries of the sparse
 *     vectors
 * @param output of a binary classifier's score, of a regression's prediction, or of the predicted
 *     class
 */
public record TrainingProfile(
    Optional<String> weight,
    double effectiveRows,
    Map<String, double[]> termMeans,
    List<Distribution> features,
    Distribution output) {
  static final String KEY = "training";
  private static final int VERSION = 1;

  /** Empty for a model of a release that stored none. */
  public static Optional<TrainingProfile> of(LinearModel model) {
    ObjectNode stored = model.training();
    if (stored == null) {
      return Optional.empty();
    }
    if (stored.path("version").asInt() > VERSION) {
      throw new Refusal(
          "model.json describes its training rows as a newer IPDS does: upgrade to read that");
    }
    Map<String, double[]> means = new LinkedHashMap<>();
    Json.fields(stored.path("termMeans"))
        .forEach((name, own) -> means.put(name, Json.numbers(own)));
    List<Distribution> features = new ArrayList<>();
    stored.path("features").forEach(own -> features.add(Distribution.read(own)));
    TrainingProfile profile =
        new TrainingProfile(
            Optional.ofNullable(stored.path("weight").textValue()),
            stored.path("effectiveRows").asDouble(),
            means,
            features,
            Distribution.read(stored.path("output")));
    if (!profile.suits(model)) {
      throw new Refusal(
          "model.json is damaged: what it has under '"
              + KEY
              + "' does not match its features. Fit the model again");
    }
    return Optional.of(profile);
  }

  private boolean suits(LinearModel model) {
    Inputs inputs = model.features().inputs();
    List<String> columns =
        Stream.concat(inputs.numeric().stream(), inputs.text().stream()).toList();
    return effectiveRows > 0
        && features.stream().map(Distribution::name).limit(columns.size()).toList().equals(columns)
        && IntStream.range(0, features.size())
            .allMatch(
                j ->
                    features.get(j).isText()
                        == (j >= inputs.numeric().size() && j < columns.size()))
        && (model.loss().hasClassScores()
            ? output.levels().equals(model.classes())
            : !output.isText())
        && Stream.concat(features.stream(), Stream.of(output)).allMatch(Distribution::hasEveryShare)
        && entries(inputs).stream().allMatch(name -> inputs.sparseIndex(name).isPresent())
        && Stream.of(
                inputs.numericTerms().stream().map(Term::name),
                inputs.codedTerms().stream().map(Term::name),
                entries(inputs).stream(),
                nameOfOtherEntries(model.features(), entries(inputs)).stream())
            .flatMap(names -> names)
            .allMatch(name -> termMeans.getOrDefault(name, new double[0]).length == model.scores());
  }

  /** The names of the sparse vectors' entries that are features of their own. */
  public List<String> entries(Inputs inputs) {
    return features.stream()
        .skip((long) inputs.numeric().size() + inputs.text().size())
        .map(Distribution::name)
        .toList();
  }

  /**
   * The name under which a model's other sparse entries count as one feature; empty if it has no
   * other.
   */
  public static Optional<String> nameOfOtherEntries(FeatureMap map, List<String> entries) {
    return map.size() - map.firstSparse() > entries.size()
        ? Optional.of(map.inputs().unusedName("other entries"))
        : Optional.empty();
  }

  public ObjectNode stored() {
    ObjectNode stored = Json.object().put("version", VERSION);
    weight.ifPresent(name -> stored.put("weight", name));
    stored.put("effectiveRows", effectiveRows).set("termMeans", Json.tree(termMeans));
    stored.putArray("features").addAll(features.stream().map(Distribution::stored).toList());
    return stored.set("output", output.stored());
  }
}
