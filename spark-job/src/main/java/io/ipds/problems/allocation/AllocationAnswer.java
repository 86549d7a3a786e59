package io.ipds.problems.allocation;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.text.CellText;
import io.ipds.job.Answer;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.StateFile;
import io.ipds.output.report.Findings;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.allocation.limits.Totals;
import io.ipds.problems.allocation.solve.AllocationSolver;
import io.ipds.problems.allocation.table.ChoiceTable;
import io.ipds.problems.allocation.table.ChosenRows;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveResult;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The chosen rows and the limits' prices, with what the output says of them. */
record AllocationAnswer(AllocationJob.Loaded loaded, AllocationSolver.Solved solved)
    implements Answer {
  static final String PRICES = "prices.csv";

  @Override
  public SolveResult result() {
    return solved.result();
  }

  @Override
  public List<ConstraintValue> constraints() {
    return solved.written().values(solved.prices());
  }

  @Override
  public void describe(ObjectNode json) {
    json.put("formatVersion", Json.WITH_ALLOCATIONS);
    if (loaded.maximises()) {
      ResultFile.stateAsMaximum(json);
    }
    json.set("chosen", chosen(solved.written().totals()));
  }

  static ObjectNode chosen(Totals totals) {
    return Json.object()
        .put("shares", totals.chosen)
        .put("units", totals.served)
        .put("splitUnits", totals.split);
  }

  static Stream<List<?>> priceRows(List<ConstraintValue> values) {
    return values.stream()
        .map(
            own ->
                List.of(
                    own.name(),
                    own.atMost() ? "at-most" : "at-least",
                    own.bound(),
                    own.value(),
                    own.multiplier()));
  }

  @Override
  public void write(Folder folder, CellText text) {
    ChoiceTable choices = loaded.choices();
    boolean isCsv = ChosenRows.isCsv(choices);
    ChosenRows.write(
        choices,
        solved.written().shares(),
        folder.child(isCsv ? ChosenRows.CSV : ChosenRows.FOLDER),
        isCsv,
        text);
    CsvFile.write(
        folder,
        PRICES,
        text,
        List.of("limit", "side", "bound", "use", "price"),
        priceRows(constraints()));
    Map<String, Double> named = new LinkedHashMap<>();
    IntStream.range(0, solved.prices().length)
        .filter(j -> solved.prices()[j] != 0)
        .forEach(j -> named.put(loaded.limits().get(j).key(), solved.prices()[j]));
    new StateFile(new double[0], named).write(folder);
    PriceRule.write(folder, loaded.spec(), choices.tallies(), solved.rule());
  }

  @Override
  public Findings findings(JsonNode result, Settings settings) {
    return new AllocationFindings(loaded, solved, settings).of(result);
  }
}
