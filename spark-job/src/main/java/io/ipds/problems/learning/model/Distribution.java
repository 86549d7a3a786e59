package io.ipds.problems.learning.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Doubles;
import io.ipds.output.Json;
import java.util.List;

/**
 * How the weight of some rows is spread over the bins of one feature. The last bin has the empty
 * cells.
 *
 * @param cuts for numbers, rising. A number's bin is the count of the cuts that are below it
 * @param levels for text, those that have a bin each. Two bins follow them: that of the model's
 *     other levels, and that of unseen ones
 * @param shares by bin; empty until they are measured
 */
public record Distribution(
    String name, boolean isText, double[] cuts, List<String> levels, double[] shares) {
  public static Distribution ofNumbers(String name, double[] cuts) {
    return new Distribution(name, false, cuts, List.of(), new double[0]);
  }

  public static Distribution ofLevels(String name, List<String> levels) {
    return new Distribution(name, true, new double[0], levels, new double[0]);
  }

  public int bins() {
    return isText ? levels.size() + 3 : cuts.length + 2;
  }

  public int binOfOtherLevels() {
    return levels.size();
  }

  public int binOfUnseenLevels() {
    return levels.size() + 1;
  }

  public int binOfEmptyCells() {
    return bins() - 1;
  }

  /** The same bins, with the shares of these weights. */
  public Distribution withWeights(double[] byBin) {
    double total = Doubles.sum(byBin);
    return new Distribution(
        name, isText, cuts, levels, Doubles.of(byBin.length, bin -> byBin[bin] / total));
  }

  boolean hasEveryShare() {
    return shares.length == bins();
  }

  ObjectNode stored() {
    ObjectNode stored = Json.object().put("name", name);
    stored.set(isText ? "levels" : "cuts", Json.tree(isText ? levels : cuts));
    return stored.set("shares", Json.tree(shares));
  }

  static Distribution read(JsonNode stored) {
    return new Distribution(
        stored.path("name").asText(),
        stored.has("levels"),
        Json.numbers(stored.path("cuts")),
        Json.strings(stored.path("levels")),
        Json.numbers(stored.path("shares")));
  }
}
