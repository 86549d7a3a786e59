package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.LinkedHashMap;
import java.util.Map;
import com.fasterxml.jackson.databind.node.ObjectNode;
/**
 * state.json: what a warm start and {@code verify} need beyond the answer's own file.
 *
 * @param point empty where the answer's file holds it
 * @param multipliers those that are not 0, by name
 */
public record StateFile(double[] point, Map<String, Double> multipliers) {
  private static final String NAME = "state.json";

  public void write(Folder folder) {
    ObjectNode state = Json.versioned();
    state.set("point", Json.tree(point));
    state.set("multipliers", Json.tree(multipliers));
    Json.write(folder, NAME, state);
  }

  /** A folder without the file has an empty state. */
  public static StateFile read(Folder folder) {
    JsonNode state = folder.has(NAME) ? Json.read(folder, NAME) : Json.object();
    Map<String, Double> multipliers = new LinkedHashMap<>();
    Json.fields(state.path("multipliers")).forEach((name, value) -> multipliers.put(name, value.asDouble()));
    return new StateFile(Json.numbers(state.path("point")), multipliers);
  }
}
