package io.ipds.problems.learning.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.loss.LossType;
import io.ipds.solver.Refusal;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** model.json: the formula in original units, and what {@code predict} needs to apply it. */
public final class ModelFile {
  public static final String NAME = "model.json";

  private static final Set<String> LOSSES_OF_VERSION_1 =
      Set.of("logistic", "squared-hinge", "squared", "huber", "poisson");

  private ModelFile() {}

  private static int version(LinearModel model) {
    Inputs inputs = model.features().inputs();
    boolean isWider = inputs.offset() != null || !LOSSES_OF_VERSION_1.contains(model.loss().name());
    int withoutTerms =
        !inputs.scales().isEmpty() || !inputs.dates().isEmpty()
            ? Json.WITH_TERMS
            : model.loss().name().equals("negative-binomial")
                ? Json.WITH_NEGATIVE_BINOMIAL
                : isWider
                    ? Json.WITH_WIDER_MODELS
                    : model.calibration() == null ? 1 : Json.WITH_RATES;
    return inputs.declared().stream()
        .mapToInt(Term.Declared::formatVersion)
        .reduce(withoutTerms, Math::max);
  }

  /** One coefficient a line, streamed, since there may be millions. */
  public static void write(Folder folder, LinearModel model) {
    ObjectNode head = Json.versioned(version(model)).put("loss", model.loss().name());
    if (!model.loss().parameters().isEmpty()) {
      head.set("lossParameters", Json.tree(new TreeMap<>(model.loss().parameters())));
    }
    if (model.loss().hasClassScores()) {
      ObjectNode intercepts = head.putObject("intercepts");
      IntStream.range(0, model.scores())
          .forEach(k -> intercepts.put(model.classes().get(k), model.coefficient(k, 0)));
    } else {
      head.put("intercept", model.coefficient(0, 0));
    }
    if (model.calibration() != null) {
      head.set("calibration", Json.tree(model.calibration()));
    }
    head.set("classes", Json.tree(model.classes()));
    head.set("inputs", model.features().inputs().stored());
    head.set("emptyCells", Json.tree(model.means()));
    folder.write(
        NAME,
        out -> {
          Writer writer = new OutputStreamWriter(out, UTF_8);
          writer.write("{\n");
          for (Map.Entry<String, JsonNode> field : Json.fields(head).entrySet()) {
            writer.write("  \"" + field.getKey() + "\": " + field.getValue() + ",\n");
          }
          String before = "\n    ";
          writer.write("  \"coefficients\": [");
          List<Feature> features = model.features().list();
          for (int k = 0; k < model.scores(); k++) {
            for (int j = 0; j < features.size(); j++) {
              writer.write(
                  before
                      + entry(model, k, features.get(j)).put("value", model.coefficient(k, 1 + j)));
              before = ",\n    ";
            }
          }
          writer.write("\n  ]");
          if (model.training() != null) {
            writer.write(",\n  \"" + TrainingProfile.KEY + "\": " + model.training());
          }
          writer.write("\n}\n");
          writer.flush();
        });
  }

  private static ObjectNode entry(LinearModel model, int score, Feature feature) {
    ObjectNode entry = Json.object();
    if (model.loss().hasClassScores()) {
      entry.put("class", model.classes().get(score));
    }
    feature.store(entry);
    return entry;
  }

  public static LinearModel read(Folder folder) {
    JsonNode root = Json.read(folder, NAME);
    if (!root.has("inputs") || !root.has("coefficients")) {
      throw damaged(folder, "it needs inputs and coefficients");
    }
    Loss loss =
        LossType.named(root.path("loss").asText())
            .with(Json.numbersByName(root.path("lossParameters")));
    List<String> classes = Json.strings(root.path("classes"));
    Map<String, Map<Feature, Double>> byClass =
        values(folder, root, loss.hasClassScores() ? classes : List.of(""));
    if (loss.hasClassScores() && (classes.size() < 2 || byClass.size() < classes.size())) {
      throw damaged(folder, "it needs two classes or more, each once");
    }
    FeatureMap features =
        featureMap(
            folder,
            Inputs.read(root.path("inputs")),
            byClass.values().stream()
                .flatMap(values -> values.keySet().stream())
                .collect(Collectors.toSet()));
    List<Feature> list = features.list();
    double[] coefficients =
        byClass.entrySet().stream()
            .flatMapToDouble(
                own ->
                    DoubleStream.concat(
                        DoubleStream.of(
                            Json.number(
                                loss.hasClassScores()
                                    ? root.path("intercepts").path(own.getKey())
                                    : root.path("intercept"))),
                        list.stream()
                            .mapToDouble(feature -> own.getValue().getOrDefault(feature, 0.0))))
            .toArray();
    if (!Doubles.finite(coefficients)) {
      throw damaged(folder, "it needs a number for the intercept and for every coefficient");
    }
    boolean isCalibrated =
        root.has("calibration") || (loss.classifies() && loss instanceof KinkedLoss);
    return new LinearModel(
        loss,
        features,
        coefficients,
        classes,
        Json.numbersByName(root.path("emptyCells")),
        isCalibrated ? calibration(folder, root.path("calibration")) : null,
        root.get(TrainingProfile.KEY) instanceof ObjectNode training ? training : null);
  }

  /**
   * The coefficients of each of these classes, in their order. A model of one score has the class
   * "".
   */
  private static Map<String, Map<Feature, Double>> values(
      Folder folder, JsonNode root, List<String> classes) {
    Map<String, Map<Feature, Double>> byClass = new LinkedHashMap<>();
    classes.forEach(name -> byClass.put(name, new HashMap<>()));
    for (JsonNode entry : root.path("coefficients")) {
      Feature feature = Feature.read(entry);
      Map<Feature, Double> values = byClass.get(entry.path("class").asText());
      if (values == null) {
        throw damaged(folder, feature, "has a coefficient for no class of the model");
      }
      if (values.put(feature, Json.number(entry.path("value"))) != null) {
        throw damaged(folder, feature, "has two coefficients");
      }
    }
    return byClass;
  }

  private static Calibration calibration(Folder folder, JsonNode json) {
    Calibration calibration =
        new Calibration(Json.number(json.path("slope")), Json.number(json.path("intercept")));
    if (!(calibration.slope() > 0)
        || !Double.isFinite(calibration.slope() + calibration.intercept())) {
      throw damaged(folder, "its calibration needs a slope above 0 and an intercept");
    }
    return calibration;
  }

  /** The levels and the sparse columns are those that have a coefficient. */
  private static FeatureMap featureMap(Folder folder, Inputs inputs, Set<Feature> named) {
    Set<Feature> numeric = new HashSet<>(inputs.numericFeatures());
    Map<String, List<String>> levels = new LinkedHashMap<>();
    inputs.codedTerms().forEach(term -> levels.put(term.name(), new ArrayList<>()));
    BitSet sparse = new BitSet();
    for (Feature feature : named) {
      List<String> ofTerm = levels.get(feature.name());
      if (feature.level().isPresent() && ofTerm != null) {
        ofTerm.add(feature.level().get());
      } else if (!numeric.contains(feature)) {
        sparse.set(
            inputs
                .sparseIndex(feature.describe())
                .orElseThrow(
                    () ->
                        damaged(
                            folder, feature, "has a coefficient, but is not among the inputs")));
      }
    }
    return new FeatureMap(inputs, List.copyOf(levels.values()), sparse);
  }

  private static Refusal damaged(Folder folder, String how) {
    return new Refusal(folder + "/" + NAME + " is damaged: " + how);
  }

  private static Refusal damaged(Folder folder, Feature feature, String how) {
    return damaged(folder, "'" + Names.brief(feature.describe()) + "' " + how);
  }
}
