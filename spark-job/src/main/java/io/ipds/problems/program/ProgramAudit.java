package io.ipds.problems.program;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.data.Names;
import io.ipds.job.Audit;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.output.CsvFile;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.StateFile;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.program.interior.Ray;
import io.ipds.problems.program.model.LagrangianBound;
import io.ipds.problems.program.model.Program;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowSide;
import io.ipds.problems.program.model.TangentBound;
import io.ipds.problems.program.model.Variables;
import io.ipds.problems.program.workingset.KktSystems;
import io.ipds.problems.program.workingset.RowSearch;
import io.ipds.problems.program.workingset.ViolationScan;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Refusal;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Status;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Checks a program's output: solution.csv on every row, and the listed rows and their prices one by
 * one.
 */
final class ProgramAudit {
  private final Program program;
  private final Audit audit;
  private final double statedBound;

  ProgramAudit(Program program, Audit audit, boolean maximises) {
    this.program = program;
    this.audit = audit;
    statedBound =
        maximises
            ? -Json.number(audit.claimed().path("upperBound"))
            : Json.number(audit.claimed().path("lowerBound"));
  }

  Candidate run() {
    Variables variables = program.variables();

    double[] x = CsvFile.readValues(audit.output(), CsvFile.SOLUTION, variables.names());
    IntStream.range(0, x.length)
        .filter(j -> x[j] < variables.lower()[j] || x[j] > variables.upper()[j])
        .findFirst()
        .ifPresent(
            j ->
                audit.add(
                    false, "variable '" + variables.names().get(j) + "' is outside its bounds"));
    audit.compare("/constraintCount", Json.tree(program.constraints().size().rows()));

    List<Program.Price> prices = PriceFiles.read(audit.multipliers());
    Map<String, Double> stored = new HashMap<>();
    prices.forEach(price -> stored.put(price.key(), price.constraint().multiplier()));
    audit.add(
        stored.equals(StateFile.read(audit.output()).multipliers()),
        "multipliers/ and state.json must hold the same prices");

    Set<String> names = new HashSet<>(audit.claimed().path("constraints").findValuesAsText("name"));
    prices.forEach(price -> names.add(price.constraint().name()));
    Map<String, List<ProgramRow>> rows =
        program.rowsNamed(names).stream().collect(Collectors.groupingBy(program::name));
    checkListed(rows, prices, x);
    checkPrices(rows, prices);
    if (ResultFile.status(audit.claimed()) == Status.UNBOUNDED) {
      checkRay();
    }

    ViolationScan scan = new ViolationScan(x, 4, audit.settings(), 1, false);
    return variables.candidate(
        x, program.constraints().blocks().reduce("evaluate every constraint", scan).violations);
  }

  private static Stream<RowSide> sides(List<ProgramRow> rows, ConstraintValue stated) {
    return rows.stream()
        .flatMap(RowSide::of)
        .filter(
            side ->
                side.bound() == stated.bound()
                    && (side.equality() || stated.atMost() == (side.sign() > 0)));
  }

  private void checkListed(
      Map<String, List<ProgramRow>> rows, List<Program.Price> prices, double[] x) {
    Map<String, List<Double>> byKey =
        prices.stream()
            .collect(
                Collectors.groupingBy(
                    Program.Price::key,
                    Collectors.mapping(
                        price -> price.constraint().multiplier(), Collectors.toList())));
    for (JsonNode entry : audit.claimed().path("constraints")) {
      ConstraintValue stated =
          new ConstraintValue(
              entry.path("name").asText(),
              Json.number(entry.path("value")),
              Json.number(entry.path("bound")),
              entry.path("side").asText().equals("at-most"),
              Json.number(entry.path("multiplier")));
      List<ProgramRow> named = rows.getOrDefault(stated.name(), List.of());
      boolean valueHolds =
          sides(named, stated)
              .anyMatch(
                  side ->
                      audit.agree(side.row().at(x, 0).value(), stated.value())
                          || Math.abs(side.row().at(x, stated.value()).value())
                              <= RowSide.ROUNDING * side.magnitude(x));
      List<Double> known = byKey.getOrDefault(new Program.Price(0, stated).key(), List.of(0.0));
      if (!valueHolds
          || !(known.contains(stated.multiplier())
              || (stated.multiplier() == 0 && named.size() > 1))) {
        audit.add(
            false,
            "result.json is wrong about the constraint '" + Names.brief(stated.name()) + "'");
        return;
      }
    }
    audit.add(true, "result.json is right about constraints");
  }

  private void checkPrices(Map<String, List<ProgramRow>> rows, List<Program.Price> prices) {
    List<RowSide> sides = new ArrayList<>();
    for (Program.Price price : prices) {
      ConstraintValue stated = price.constraint();
      sides.add(
          sides(rows.getOrDefault(stated.name(), List.of()), stated)
              .filter(side -> program.number(side.row()) == price.row() && stated.multiplier() > 0)
              .findFirst()
              .orElseThrow(
                  () ->
                      new Refusal(
                          "multipliers/ has a price for '"
                              + Names.brief(stated.name())
                              + "' that fits no row of the program")));
    }
    double[] lambda =
        Doubles.of(
            sides.size(),
            j ->
                (sides.get(j).equality() && !prices.get(j).constraint().atMost() ? -1 : 1)
                    * prices.get(j).constraint().multiplier());
    double[] point = StateFile.read(audit.output()).point();
    if (point.length == program.variables().count()) {
      double[] inside = program.variables().clip(point);
      double proved =
          TangentBound.of(program, sides, inside, lambda, RowSide.values(sides, inside))
              .within(audit.radius());
      audit.compareBoundOfMultipliers(proved, statedBound);
      audit.offerProofWithinRadius(() -> proved);
    } else if (program.convexity().isStrong()) {
      double[] minimiser = new KktSystems(program.variables(), sides).minimiser(lambda);
      Rounded bound =
          LagrangianBound.at(program, sides, minimiser, lambda, RowSide.values(sides, minimiser));
      // The minimiser's rounding differs from the solve's, and is not held against the prices.
      audit.compareBoundOfMultipliers(bound.value(), statedBound);
    } else {
      audit.compareBoundOfMultipliers(Double.NEGATIVE_INFINITY, statedBound);
    }
  }

  /**
   * Proves the ray on a growing set of rows: each pass adds those that it is not yet proved to
   * keep.
   */
  private void checkRay() {
    double[] direction =
        CsvFile.readValues(audit.output(), CsvFile.RAY, program.variables().names());
    RowSearch rows =
        new RowSearch(
            program, SolveContext.start(audit.settings()), new Certificate(audit.settings()));
    for (long before = -1; rows.set().constraintRows() > before; ) {
      before = rows.set().constraintRows();
      Optional<Ray> ray = Ray.prove(program.variables(), rows.set().sides(), direction);
      if (ray.isPresent() && rows.keepsAllRows(ray.get())) {
        audit.confirmRay();
      }
    }
  }
}
