package io.ipds.problems.learning.inference;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.data.Names;
import io.ipds.data.text.Numbers;
import io.ipds.job.Audit;
import io.ipds.output.CsvFile;
import io.ipds.output.ResultFile;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.SolveContext;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Checks coefficients.csv against model.json, and its standard errors against the rows. */
public record CoefficientAudit(Audit audit, TrainingSet data, LearningSpec spec) {
  /** Sums in another order differ by rounding, which nearly aliased columns magnify. */
  private static final double ERROR_TOLERANCE = 1e-5;

  /** For the cells that are a few operations away from model.json or from other cells. */
  private static final double CELL_TOLERANCE = 1e-9;

  /** {@code written} is the model as the rows find it. It reads them once more, if need be. */
  public void check(LinearModel model, LearningSolver.Reread written) {
    JsonNode job = audit.claimed().path("job");
    InferenceKeys keys =
        InferenceKeys.parse(
            job.path(InferenceKeys.STANDARD_ERRORS).asText(),
            job.path(InferenceKeys.BASE).toString());
    if (keys.kind().isEmpty()) {
      audit.require(
          !audit.claimed().has(Inference.FIELD),
          "result.json has standard errors, but the job asks for none");
      return;
    }
    Optional<Covariance> covariance =
        audit.claimed().path(Inference.FIELD).path("apply").asBoolean()
            ? covariance(keys.kind().get(), model, written)
            : Optional.empty();
    audit.compare("/" + Inference.FIELD, Inference.facts(keys.kind().get(), covariance));
    if (!model.loss().hasClassScores()) {
      Optional<String> fault = fault(new CoefficientTable(model, data, keys.base(), covariance));
      audit.add(fault.isEmpty(), CoefficientTable.NAME + fault.orElse(" is right"));
    }
  }

  private Optional<Covariance> covariance(
      InferenceKeys.Kind kind, LinearModel model, LearningSolver.Reread written) {
    Obstacles.Outcome outcome =
        new Obstacles.Outcome(
            ResultFile.status(audit.claimed()),
            written.answer().objective(),
            written.constraints());
    Optional<String> obstacle =
        Obstacles.ofJob(spec)
            .or(() -> Obstacles.ofFit(spec, data.scaling(), outcome, audit.settings()));
    if (obstacle.isEmpty()) {
      try {
        return Optional.of(
            new StandardErrors(data, spec, kind, SolveContext.start(audit.settings()))
                .at(model.coefficients()));
      } catch (Obstacles.Found found) {
        obstacle = Optional.of(found.reason);
      }
    }
    audit.add(false, "standard errors do not apply, since " + obstacle.get());
    return Optional.empty();
  }

  private Optional<String> fault(CoefficientTable table) {
    List<List<String>> stated = CsvFile.read(audit.output(), CoefficientTable.NAME);
    List<CoefficientTable.Row> found = table.rows().toList();
    String header = String.join(",", table.header());
    if (stated.size() != found.size()
        || audit.output().text(CoefficientTable.NAME).lines().limit(1).noneMatch(header::equals)) {
      return Optional.of(" must have the header " + header + ", and " + found.size() + " rows");
    }
    return IntStream.range(0, found.size())
        .filter(i -> !agrees(table, found.get(i), stated.get(i)))
        .mapToObj(
            i ->
                " is wrong in row "
                    + (i + 1)
                    + ", which is for '"
                    + Names.brief(found.get(i).feature().describe())
                    + "'")
        .findFirst();
  }

  /** The p-value and the interval must follow from the standard error as it is stated. */
  private static boolean agrees(
      CoefficientTable table, CoefficientTable.Row row, List<String> stated) {
    List<String> header = table.header();
    if (stated.size() != header.size()) {
      return false;
    }
    String error = stated.get(header.indexOf("standard_error"));
    List<?> cells =
        table.cells(
            new CoefficientTable.Row(
                row.feature(),
                new Coefficient(row.coefficient().value(), Numbers.parse(error, '.'))));
    return holds(error, row.coefficient().standardError(), ERROR_TOLERANCE)
        && IntStream.range(0, cells.size())
            .allMatch(
                k ->
                    cells.get(k) instanceof Double number
                        ? holds(stated.get(k), number, CELL_TOLERANCE)
                        : stated.get(k).strip().equals(cells.get(k).toString().strip()));
  }

  private static boolean holds(String cell, double found, double tolerance) {
    return Double.isFinite(found)
        ? Math.abs(Numbers.parse(cell, '.') - found) <= tolerance * Math.abs(found)
        : cell.isEmpty();
  }
}
