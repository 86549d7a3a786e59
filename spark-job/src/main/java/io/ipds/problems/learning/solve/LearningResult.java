package io.ipds.problems.learning.solve;

import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.evaluation.GroupTotals;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.pass.KinkMultipliers;
import io.ipds.problems.learning.rates.search.RateSolver;
import io.ipds.problems.learning.risk.RowWeights;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.solver.SolveResult;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * A learning solve's answer. Closing it frees what the solve left on the executors.
 *
 * @param solved its point is in the solver's coordinates, which under l2 = 0 need not be those of
 *     {@code data}
 * @param totals by group, under the model as it is written
 * @param multipliers those of groups that are not 0, by a key that other data's groups share
 * @param data the rows as the spec scales and groups them
 * @param rowWeights present for the objectives that have a multiplier for each row
 * @param kinkMultipliers present for a kinked loss under any other objective, and without rates
 * @param search present if a search under rates has found the model
 */
public record LearningResult(
    SolveResult solved,
    LinearModel model,
    List<GroupTotals> totals,
    List<ConstraintValue> constraints,
    Map<String, Double> multipliers,
    TrainingSet data,
    Optional<RowWeights> rowWeights,
    Optional<KinkMultipliers> kinkMultipliers,
    Optional<RateSolver.Findings> search,
    Optional<LocalModel> local)
    implements AutoCloseable {
  /** With another verdict, and with the rows in other coordinates. */
  public LearningResult with(SolveResult verdict, TrainingSet rows) {
    return new LearningResult(
        verdict,
        model,
        totals,
        constraints,
        multipliers,
        rows,
        rowWeights,
        kinkMultipliers,
        search,
        local);
  }

  public WarmStart asStart() {
    return new WarmStart(model, multipliers, local);
  }

  /** Each row that has a multiplier, as (its number in the input, its multiplier). */
  public Optional<JavaRDD<Tuple2<Long, Double>>> rowMultipliers() {
    return rowWeights
        .map(rows -> rows.store().table(rows.q(), data.statistics().partitionStarts()))
        .or(() -> kinkMultipliers.map(ofBlock -> data.blocks().rdd().flatMap(ofBlock)));
  }

  @Override
  public void close() {
    rowWeights.ifPresent(rows -> rows.store().close());
    data.close();
  }
}
