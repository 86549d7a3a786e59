package io.ipds.problems.program;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.ResultSummary;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Findings;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.output.report.Standing;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.program.model.Program;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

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
    List<Standing> all = prices.stream().map(this::standing).toList();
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
                        + ResultSummary.objective(result, Digits.USUAL)
                        + ".")),
        List.of(
            missed(all), binding(prices), Findings.ofSolution(names::get, solved.answer().x())));
  }

  private static Section missed(List<Standing> all) {
    List<Standing> missed = Standing.tightest(all.stream().filter(one -> !one.isMet()).toList());
    return new Section("Rows that the nearest point misses")
        .table(Standing.table("Row", missed, false));
  }

  private static boolean binds(Program.Price price) {
    ConstraintValue row = price.constraint();
    return row.multiplier() > 0
        && Math.abs(row.slack()) <= NEAR * Math.max(1, Math.abs(row.bound()));
  }

  /** What loosening it by its own size would gain, which does not depend on the row's unit. */
  private static double worth(Program.Price price) {
    return price.constraint().multiplier() * (price.scale() > 0 ? price.scale() : 1);
  }

  /** Rows are alike if their names differ only in numbers, or in what stands in brackets. */
  private static String kind(Program.Price price) {
    return price.constraint().name().replaceAll("\\d+|\\[.*]|\\(.*\\)", "#");
  }

  private Section binding(List<Program.Price> prices) {
    Section section = new Section("The rows that bind, and their prices");
    Comparator<Program.Price> byWorth = Comparator.comparingDouble(price -> -worth(price));
    List<Program.Price> binding =
        prices.stream().filter(ProgramFindings::binds).sorted(byWorth).toList();
    if (binding.isEmpty()) {
      return section.text(
          solved.status() == Status.OPTIMAL
              ? "No row binds: loosening one would gain nothing."
              : "");
    }
    Map<String, Long> sizes =
        binding.stream()
            .collect(Collectors.groupingBy(ProgramFindings::kind, Collectors.counting()));
    // The kinds that a table cannot hold whole come last, and share the room that is left.
    Map<String, Integer> taken = new HashMap<>();
    List<List<Program.Price>> byTurn = new ArrayList<>(List.of(new ArrayList<>()));
    for (Program.Price price : binding) {
      String kind = kind(price);
      int turn =
          sizes.getOrDefault(kind, 0L) > Grid.MAX_ROWS ? taken.merge(kind, 1, Integer::sum) : 0;
      if (turn == byTurn.size() && turn <= Grid.MAX_ROWS) {
        byTurn.add(new ArrayList<>());
      }
      if (turn < byTurn.size()) {
        byTurn.get(turn).add(price);
      }
    }
    return section
        .text(
            "These rows and variables are at their bounds. Loosening one by a small amount improves the objective by about its price times that amount. They are ranked by their price times their size"
                + (binding.size() > Grid.MAX_ROWS
                    ? ", and long runs of like names come last. "
                        + Digits.count(binding.size())
                        + " bind in all, and multipliers/ has them."
                    : "."))
        .table(
            Standing.table(
                "Row",
                byTurn.stream()
                    .flatMap(List::stream)
                    .limit(Grid.MAX_ROWS)
                    .map(this::standing)
                    .toList(),
                true));
  }

  private Standing standing(Program.Price price) {
    return Standing.of(price.constraint(), price.scale(), solved, settings);
  }
}
