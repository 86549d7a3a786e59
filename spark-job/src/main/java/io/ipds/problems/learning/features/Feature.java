package io.ipds.problems.learning.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import java.util.Locale;
import java.util.Optional;

/**
 * The name of one coefficient: that of its {@link Term}, and the level or the range that it is for.
 */
public record Feature(String name, Optional<String> level, Optional<Piece> piece) {
  /** The range of a curve in which the coefficient is the slope. */
  public record Piece(double from, double to) {}

  static Feature number(String name) {
    return new Feature(name, Optional.empty(), Optional.empty());
  }

  static Feature piece(String name, double from, double to) {
    return new Feature(name, Optional.empty(), Optional.of(new Piece(from, to)));
  }

  /** From an entry of model.json's coefficients. */
  public static Feature read(JsonNode entry) {
    return new Feature(
        entry.path("feature").asText(),
        entry.hasNonNull("level") ? Optional.of(entry.get("level").asText()) : Optional.empty(),
        entry.has("from") || entry.has("to")
            ? Optional.of(new Piece(Json.number(entry.path("from")), Json.number(entry.path("to"))))
            : Optional.empty());
  }

  public void store(ObjectNode entry) {
    entry.put("feature", name);
    level.ifPresent(value -> entry.put("level", value));
    piece.ifPresent(range -> entry.put("from", range.from()).put("to", range.to()));
  }

  /** With the name in lower case, and the level as it is. */
  public Feature folded() {
    return new Feature(name.toLowerCase(Locale.ROOT), level, piece);
  }

  /** For instance "age", "age from 17.0 to 22.0", or "region = north". */
  public String describe() {
    return name
        + level.map(value -> " = " + value).orElse("")
        + piece.map(range -> " from " + range.from() + " to " + range.to()).orElse("");
  }
}
