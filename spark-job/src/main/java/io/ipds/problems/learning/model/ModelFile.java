package io.ipds.problems.learning.model;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.solver.Refusal;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** model.json: the formula in original units, and what {@code predict} needs to apply it. */
public final class ModelFile {
  public static final String NAME = "model.json";

  private ModelFile() {}

  /** One coefficient a line, streamed, since there may be millions. */
  public static void write(Folder folder, LinearModel model) {
    ObjectNode head =
        Json.versioned().put("loss", model.loss()).put("intercept", model.intercept());
    head.set("classes", Json.tree(model.classes()));
    head.set("inputs", Json.tree(model.inputs()));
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
          for (LinearModel.Coefficient c : model.coefficients()) {
            ObjectNode entry = Json.object().put("feature", c.feature());
            if (c.level() != null) {
              entry.put("level", c.level());
            }
            writer.write(before + entry.put("value", c.value()));
            before = ",\n    ";
          }
          writer.write("\n  ]\n}\n");
          writer.flush();
        });
  }

  public static LinearModel read(Folder folder) {
    JsonNode root = Json.read(folder, NAME);
    List<LinearModel.Coefficient> coefficients = new ArrayList<>();
    for (JsonNode c : root.path("coefficients")) {
      coefficients.add(
          new LinearModel.Coefficient(
              c.path("feature").asText(),
              c.hasNonNull("level") ? c.get("level").asText() : null,
              Json.number(c.path("value"))));
    }
    List<Inputs.VectorColumn> vectors = new ArrayList<>();
    for (JsonNode v : root.path("inputs").path("vectors")) {
      vectors.add(
          new Inputs.VectorColumn(
              v.path("name").asText(),
              v.path("size").asInt(),
              v.path("dense").asBoolean(),
              v.path("libsvm").asBoolean()));
    }
    Map<String, Double> means = new LinkedHashMap<>();
    Json.fields(root.path("emptyCells")).forEach((name, mean) -> means.put(name, mean.asDouble()));
    double intercept = Json.number(root.path("intercept"));
    if (!root.has("inputs")
        || !root.has("coefficients")
        || !Double.isFinite(
            intercept + coefficients.stream().mapToDouble(LinearModel.Coefficient::value).sum())) {
      throw new Refusal(
          folder
              + "/"
              + NAME
              + " is damaged: it needs inputs, and a number for the intercept and for every coefficient");
    }
    Inputs inputs =
        new Inputs(
            Json.strings(root.path("inputs").path("numeric")),
            Json.strings(root.path("inputs").path("text")),
            vectors);
    return new LinearModel(
        root.path("loss").asText(),
        intercept,
        coefficients,
        inputs,
        Json.strings(root.path("classes")),
        means);
  }
}
