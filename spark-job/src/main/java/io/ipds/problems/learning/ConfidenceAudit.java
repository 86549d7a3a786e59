package io.ipds.problems.learning;

import io.ipds.engine.Shards;
import io.ipds.job.Audit;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rates.ConfidenceTest;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.Status;
import java.util.List;
import java.util.Optional;

/** Checks what a result claims of new rows, by repeating its test. */
final class ConfidenceAudit {
  private ConfidenceAudit() {}

  static void check(Audit audit, LearningSpec spec, TrainingSet set, LinearModel model) {
    audit.require(
        spec.confidence()
            .equals(
                Optional.of(Json.number(audit.claimed().at("/confidence/level")))
                    .filter(Double::isFinite)),
        "result.json's confidence is not the job's");
    if (spec.confidence().isPresent() && ResultFile.status(audit.claimed()) == Status.FEASIBLE) {
      List<RateConstraint> failed;
      try (Shards<Block> rows =
          ConfidenceTest.lottery(audit.settings().seed(), set.statistics())
              .drawn(set.blocks(), ConfidenceTest.SHARE)) {
        failed =
            new ConfidenceTest(spec, spec.confidence().get())
                .notShown(set, rows, model.coefficients(), audit.settings().seed());
      }
      audit.add(
          failed.isEmpty(),
          "the test on the rows that were kept for it shows "
              + (spec.rates().size() - failed.size())
              + " of "
              + spec.rates().size()
              + " rate constraints");
    }
  }
}
