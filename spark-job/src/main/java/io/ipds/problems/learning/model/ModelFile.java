package io.ipds.problems.learning.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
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
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;

/** model.json: the formula in original units, and what {@code predict} needs to apply it. */
public final class ModelFile {
  public static final String NAME = "model.json";

  private ModelFile() {}

  /** One coefficient a line, streamed, since there may be millions. */
  public static void write(Folder folder, LinearModel model) {
    ObjectNode head =
        Json.versioned(model.calibration() == null ? 1 : Json.WITH_RATES)
            .put("loss", model.loss().name());
    if (!model.loss().parameters().isEmpty()) {
      head.set("lossParameters", Json.tree(new TreeMap<>(model.loss().parameters())));
    }
    head.put("intercept", model.intercept());
    if (model.calibration() != null) {
      head.set("calibration", Json.tree(model.calibration()));
    }
    head.set("classes", Json.tree(model.classes()));
    head.set("inputs", Json.tree(model.features().inputs()));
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
          int position = 1;
          for (FeatureMap.Feature feature : model.features().list()) {
            ObjectNode entry = Json.object().put("feature", feature.name());
            feature.level().ifPresent(level -> entry.put("level", level));
            writer.write(before + entry.put("value", model.coefficients()[position++]));
            before = ",\n    ";
          }
          writer.write("\n  ]\n}\n");
          writer.flush();
        });
  }

  public static LinearModel read(Folder folder) {
    JsonNode root = Json.read(folder, NAME);
    if (!root.has("inputs") || !root.has("coefficients")) {
      throw damaged(folder, "it needs inputs and coefficients");
    }
    Map<FeatureMap.Feature, Double> values = new HashMap<>();
    for (JsonNode entry : root.path("coefficients")) {
      Optional<String> level =
          Optional.of(entry).filter(c -> c.hasNonNull("level")).map(c -> c.get("level").asText());
      FeatureMap.Feature feature = new FeatureMap.Feature(entry.path("feature").asText(), level);
      if (values.put(feature, Json.number(entry.path("value"))) != null) {
        throw damaged(folder, "'" + Names.brief(feature.name()) + "' has two coefficients");
      }
    }
    FeatureMap features = featureMap(folder, inputs(root.path("inputs")), values.keySet());
    List<FeatureMap.Feature> list = features.list();
    double[] coefficients =
        Doubles.of(
            features.size(),
            j ->
                j == 0
                    ? Json.number(root.path("intercept"))
                    : values.getOrDefault(list.get(j - 1), 0.0));
    if (!Doubles.finite(coefficients)) {
      throw damaged(folder, "it needs a number for the intercept and for every coefficient");
    }
    Loss loss =
        LossType.named(root.path("loss").asText())
            .with(Json.numbersByName(root.path("lossParameters")));
    return new LinearModel(
        loss,
        features,
        coefficients,
        Json.strings(root.path("classes")),
        Json.numbersByName(root.path("emptyCells")),
        root.has("calibration") ? calibration(folder, root.get("calibration")) : null);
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

  private static Inputs inputs(JsonNode json) {
    List<Inputs.VectorColumn> vectors = new ArrayList<>();
    for (JsonNode v : json.path("vectors")) {
      vectors.add(
          new Inputs.VectorColumn(
              v.path("name").asText(),
              v.path("size").asInt(),
              v.path("dense").asBoolean(),
              v.path("libsvm").asBoolean()));
    }
    return new Inputs(Json.strings(json.path("numeric")), Json.strings(json.path("text")), vectors);
  }

  /** The levels and the sparse columns are those that have a coefficient. */
  private static FeatureMap featureMap(
      Folder folder, Inputs inputs, Set<FeatureMap.Feature> named) {
    Set<String> numeric = new HashSet<>(inputs.numeric());
    Map<String, List<String>> levels = new LinkedHashMap<>();
    inputs.text().forEach(column -> levels.put(column, new ArrayList<>()));
    BitSet sparse = new BitSet();
    for (FeatureMap.Feature feature : named) {
      List<String> ofColumn = levels.get(feature.name());
      if (feature.level().isPresent() && ofColumn != null) {
        ofColumn.add(feature.level().get());
      } else if (feature.level().isPresent() || !numeric.contains(feature.name())) {
        sparse.set(
            inputs
                .sparseIndex(feature.name())
                .orElseThrow(
                    () ->
                        damaged(
                            folder,
                            "'"
                                + Names.brief(feature.name())
                                + "' has a coefficient, but is not among the inputs")));
      }
    }
    return new FeatureMap(inputs, List.copyOf(levels.values()), sparse);
  }

  private static Refusal damaged(Folder folder, String how) {
    return new Refusal(folder + "/" + NAME + " is damaged: " + how);
  }
}
