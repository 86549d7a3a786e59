package io.ipds.problems.learning.certify;

import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rates.CountedRates;
import io.ipds.problems.learning.risk.ModelRisk;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.solver.Candidate;
import io.ipds.solver.Settings;
import io.ipds.solver.Violations;
import java.util.List;
import java.util.Optional;

/**
 * A model as it is written, in original units, evaluated on every row with proved errors. The
 * status of a learning job rests on this, and on none of the solver's own values at the point.
 *
 * @param candidate its values are the group functions'. Where the spec counts decisions, its
 *     objective is the value of the aim
 * @param totals by group
 */
public record ModelEvaluation(
    double[] coefficients, Candidate candidate, List<GroupTotals> totals) {
  /** Reads the rows once. {@code x} only names the point in the candidate. */
  public static ModelEvaluation of(
      LearningProblem problem, Settings settings, double[] coefficients, double[] x) {
    TrainingSet data = problem.data();
    ModelPass pass = new ModelPass(data.blocks().share(problem.model(coefficients)));
    Optional<ModelRisk> risk = problem.spec().risk().map(kind -> ModelRisk.of(data, kind, pass));
    List<GroupTotals> totals =
        List.of(
            risk.map(ModelRisk::totals)
                .orElseGet(() -> data.blocks().reduce("evaluate the written model", pass)));
    return of(problem, settings, coefficients, x, totals, risk);
  }

  /** From the totals of a read that is already made. Not for an objective with row multipliers. */
  public static ModelEvaluation ofTotals(
      LearningProblem problem,
      Settings settings,
      double[] coefficients,
      double[] x,
      List<GroupTotals> totals) {
    return of(problem, settings, coefficients, x, totals, Optional.empty());
  }

  private static ModelEvaluation of(
      LearningProblem problem,
      Settings settings,
      double[] coefficients,
      double[] x,
      List<GroupTotals> totals,
      Optional<ModelRisk> risk) {
    TrainingSet data = problem.data();
    GroupFunctions functions = problem.functions();
    List<Rounded> values = functions.values(totals);

    Rounded dataTerm =
        risk.map(ModelRisk::risk)
            .orElseGet(() -> largest(values.subList(0, functions.objectiveCount())));
    Rounded objective =
        dataTerm.plus(problem.regulariser().exactValue(data.scaling().fromOriginal(coefficients)));

    Violations violations = problem.bounds().violations(coefficients, settings);
    for (int j = functions.objectiveCount(); j < functions.count(); j++) {
      violations.add(values.get(j), settings.allowed(functions.bound(j)));
    }
    if (problem.spec().countsDecisions()) {
      CountedRates rates = new CountedRates(problem.spec(), data.groups(), totals);
      rates.addTo(violations);
      objective = Rounded.nearly(rates.objective());
    }
    return new ModelEvaluation(
        coefficients,
        new Candidate(
            x, objective, violations, values.stream().mapToDouble(Rounded::value).toArray()),
        totals);
  }

  private static Rounded largest(List<Rounded> values) {
    double value = values.stream().mapToDouble(Rounded::value).max().orElseThrow();
    return new Rounded(
        value,
        values.stream()
            .filter(one -> !(one.upper() < value))
            .mapToDouble(Rounded::error)
            .max()
            .orElseThrow());
  }
}
