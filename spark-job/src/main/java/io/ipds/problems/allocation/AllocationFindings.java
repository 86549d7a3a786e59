package io.ipds.problems.allocation;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.ResultSummary;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Entry;
import io.ipds.output.report.Findings;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Section;
import io.ipds.output.report.Standing;
import io.ipds.problems.allocation.limits.Limit;
import io.ipds.problems.allocation.limits.Totals;
import io.ipds.problems.allocation.solve.AllocationSolver;
import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.ChosenRows;
import io.ipds.problems.allocation.table.Tallies;
import io.ipds.solver.Settings;
import io.ipds.solver.Status;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;

/** What the report says of an allocation. */
record AllocationFindings(
    AllocationJob.Loaded loaded, AllocationSolver.Solved solved, Settings settings) {
  Findings of(JsonNode result) {
    AllocationSpec spec = loaded.spec();
    String title =
        "An allocation for the " + (spec.maximises() ? "most " : "least ") + spec.objective();
    String stated =
        "It chooses among "
            + Digits.count(loaded.choices().rows())
            + " rows"
            + Findings.source(result, "data")
            + (spec.isWhole() ? ", each whole or not at all" : ", each in any share")
            + (spec.each().by().isEmpty()
                ? ""
                : ". Each "
                    + String.join(", ", spec.each().by())
                    + " gets "
                    + (spec.each().atLeast() == spec.each().atMost()
                        ? "exactly "
                        : spec.each().atLeast() > 0
                            ? "from " + spec.each().atLeast() + " to "
                            : "at most ")
                    + spec.each().atMost())
            + ".";
    if (solved.result().status() == Status.INFEASIBLE) {
      return new Findings(title, List.of(stated), List.of());
    }
    return new Findings(title, List.of(total(result), stated), List.of(limits(), whoGotWhat()));
  }

  private String total(JsonNode result) {
    String total =
        "The total "
            + loaded.spec().objective()
            + " is "
            + ResultSummary.objective(result, Digits.USUAL);
    return !solved.result().answer().feasible()
        ? total + ", but these shares miss a limit."
        : total
            + ". No allocation, even in fractions, does better by over "
            + ResultSummary.gap(result, Digits.USUAL)
            + gapAsShare()
            + ".";
  }

  private String gapAsShare() {
    double share = Math.abs(solved.result().gap() / solved.result().answer().objective());
    if (!Double.isFinite(share) || share == 0) {
      return "";
    }
    return ", which is " + (share < 1e-5 ? "under 0.001%" : Digits.percent(share)) + " of it";
  }

  private Section limits() {
    List<Standing> all = new ArrayList<>();
    for (int j = 0; j < loaded.limits().size(); j++) {
      Limit limit = loaded.limits().get(j);
      for (boolean atMost : limit.sides()) {
        all.add(
            new Standing(
                solved.written().value(limit, atMost, solved.prices()[j]),
                solved.written().meets(limit, atMost, loaded.spec().isWhole(), settings)));
      }
    }
    List<Standing> shown =
        all.stream()
            .sorted(
                Comparator.comparing(Standing::isMet)
                    .thenComparingDouble(
                        one -> -one.constraint().multiplier() * Math.abs(one.constraint().bound())))
            .limit(Grid.MAX_ROWS)
            .toList();
    return all.isEmpty()
        ? new Section("")
        : new Section("The limits, and what they are worth")
            .text(
                "One more unit of room in a limit improves the total by about its price. First come those in which 1% more room is worth most."
                    + (all.size() > shown.size()
                        ? " prices.csv has all " + Digits.count(all.size()) + "."
                        : ""))
            .table(Standing.table("Limit", shown, true));
  }

  private Section whoGotWhat() {
    Totals totals = solved.written().totals();
    AllocationSpec spec = loaded.spec();
    Set<List<Object>> seen = new HashSet<>();
    return new Section("Who got what")
        .text(
            Digits.count(totals.served)
                + " of the "
                + Digits.count(loaded.choices().census().units())
                + (spec.each().by().isEmpty()
                    ? " rows are chosen"
                    : " units get something, in " + Digits.weight(totals.chosen) + " rows")
                + (totals.split > 0 ? "; " + Digits.count(totals.split) + " have a fraction" : "")
                + ". "
                + (ChosenRows.isCsv(loaded.choices()) ? ChosenRows.CSV : ChosenRows.FOLDER + "/")
                + " lists them.")
        .tables(
            IntStream.range(0, spec.constraints().size())
                .filter(
                    c -> {
                      AllocationSpec.Reading reading = spec.constraints().get(c).reading();
                      return !reading.by().isEmpty()
                          && seen.add(List.of(reading.by(), reading.where()));
                    })
                .mapToObj(this::byGroup)
                .toList());
  }

  private Grid byGroup(int c) {
    Totals totals = solved.written().totals();
    Tallies tallies = loaded.choices().tallies();
    AllocationSpec.Reading reading = loaded.spec().constraints().get(c).reading();
    int count = tallies.groups(c).size();
    return new Grid(
        "By "
            + String.join(", ", reading.by())
            + reading.where().map(condition -> ", where " + condition).orElse("")
            + (count > Grid.MAX_ROWS
                ? ": the most chosen of " + Digits.count(count) + " groups"
                : ""),
        List.of(String.join(", ", reading.by()), "Rows", "Chosen", loaded.spec().objective()),
        IntStream.range(0, count)
            .boxed()
            .sorted(Comparator.comparingDouble(g -> -totals.chosenByTally[tallies.ofSum(c, g)]))
            .limit(Grid.MAX_ROWS)
            .map(
                g ->
                    List.of(
                        Entry.text(String.join(", ", tallies.groups(c).get(g))),
                        Entry.figure(
                            Digits.weight(loaded.choices().census().rows[tallies.ofSum(c, g)])),
                        Entry.figure(Digits.weight(totals.chosenByTally[tallies.ofSum(c, g)])),
                        Entry.number(
                            (loaded.maximises() ? 1 : -1)
                                * totals.valueByTally[tallies.ofSum(c, g)])))
            .toList());
  }
}
