package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.data.Names;
import java.util.List;

/** Says what a feasible result claims of new rows. */
public final class ConfidenceSummary {
  private static final int MAX_NAMED = 6;

  private ConfidenceSummary() {}

  /** Plain sentences that each begin with a space; empty without {@code confidence}. */
  public static String claim(JsonNode result) {
    if (!result.has("confidence")) {
      return "";
    }
    JsonNode claim = result.get("confidence");
    return " With "
        + ResultSummary.number(100 * Json.number(claim.path("level")), 6)
        + "% confidence the rates hold on new rows too."
        + groups(claim);
  }

  private static String groups(JsonNode claim) {
    List<String> named =
        Json.strings(claim.path("groups")).stream().limit(MAX_NAMED).map(Names::brief).toList();
    int more = claim.path("groupCount").asInt() - named.size();
    return named.isEmpty()
        ? ""
        : " That covers only the groups in the training rows: "
            + String.join("; ", named)
            + (more > 0 ? "; and " + more + " more." : ".");
  }
}
