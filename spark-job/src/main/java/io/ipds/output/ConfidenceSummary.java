package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;

/** Says what a feasible result claims of new rows. */
final class ConfidenceSummary {
  private ConfidenceSummary() {}

  /** Sentences that each begin with a space; empty without {@code confidence}. */
  static String claim(JsonNode result) {
    return result.has("confidence")
        ? " With "
            + ResultSummary.number(100 * Json.number(result.at("/confidence/level")), 6)
            + "% confidence the rates hold on new rows too."
        : "";
  }
}
