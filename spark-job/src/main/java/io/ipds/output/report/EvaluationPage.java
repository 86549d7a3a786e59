package io.ipds.output.report;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.solver.Status;
import java.util.List;
import java.util.stream.Collectors;

/** Lays out the report of {@code evaluate}: the verdict and the warnings, and then the findings. */
public final class EvaluationPage {
  private EvaluationPage() {}

  /** {@code result} is the whole of its result.json. */
  public static String of(JsonNode result, boolean isMissed, boolean isInDoubt, Findings findings) {
    List<String> warnings = Json.strings(result.path("warnings"));
    return Html.page(
        findings.title(),
        Report.header(
                isMissed ? Status.INFEASIBLE.exitCode() : 0,
                isInDoubt || !warnings.isEmpty(),
                result.path("status").asText().replace('-', ' '),
                findings.title(),
                result.path("summary").asText(),
                findings.description())
            + Report.cautions(Notices.folded(warnings)).html()
            + findings.sections().stream().map(Section::html).collect(Collectors.joining()));
  }
}
