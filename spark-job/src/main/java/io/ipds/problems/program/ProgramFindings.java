package io.ipds.problems.program;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Findings;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.output.report.Standing;
import io.ipds.problems.program.model.Program;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.util.Comparator;
import java.util.List;

/** What the report says of a program. {@code result} is the whole of result.json. */
record ProgramFindings(JsonNode result, SolveResult solved, Settings settings) {
  /** A row binds if it is this near its bound, as a share of that bound or of 1. */
  private static final double NEAR = 1e-5;

  Findings of(List<String> names, List<Program.Price> prices) {
    boolean maximises = result.has("upperBound");
    String title = "A program in " + Digits.count(names.size()) + " variables";
    String stated =
        "It "
            + (maximises ? "maximises" : "minimises")
            + " its objective under "
            + Digits.count(result.path("constraintCount").asLong())
            + " constraints"
            + Findings.source(result, "data")
            + ".";
    List<Standing> all =
        prices.stream()
            .map(price -> Standing.of(price.constraint(), price.scale(), solved, settings))
            .toList();
    if (solved.status() == Status.INFEASIBLE) {
      return new Findings(title, List.of(stated), List.of(missed(all)));
    }
    return new Findings(
        title,
        List.of(
            stated
                + (solved.status() == Status.UNBOUNDED
                    ? ""
                    : " At the answer the objective is "
                        + Digits.of(Json.number(result.path("objective")))
                        + ".")),
        List.of(missed(all), binding(all), Findings.ofSolution(names::get, solved.answer().x())));
  }

  private static Section missed(List<Standing> all) {
    List<Standing> missed = Standing.tightest(all.stream().filter(one -> !one.isMet()).toList());
    return new Section("Rows that the nearest point misses")
        .table(Standing.table("Row", missed, false));
  }

  private Section binding(List<Standing> all) {
    Section section = new Section("The rows that bind, and their prices");
    List<Standing> binding =
        all.stream()
            .filter(
                one ->
                    one.constraint().multiplier() > 0
                        && Math.abs(one.constraint().slack())
                            <= NEAR * Math.max(1, Math.abs(one.constraint().bound())))
            .sorted(Comparator.comparingDouble(one -> -one.constraint().multiplier()))
            .toList();
    if (binding.isEmpty()) {
      return section.text(
          solved.status() == Status.OPTIMAL
              ? "No row binds: loosening one would gain nothing."
              : "");
    }
    return section
        .text(
            "These rows and variables are at their bounds. Loosening one by a small amount improves the objective by about its price times that amount."
                + (binding.size() > Grid.MAX_ROWS
                    ? " These are the dearest of "
                        + Digits.count(binding.size())
                        + "; multipliers/ has them all."
                    : ""))
        .table(Standing.table("Row", Standing.tightest(binding), true));
  }
}
