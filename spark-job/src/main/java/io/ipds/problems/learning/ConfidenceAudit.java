package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.engine.Shards;
import io.ipds.job.Audit;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rates.AlikeRows;
import io.ipds.problems.learning.rates.ConfidenceTest;
import io.ipds.problems.learning.rates.ConfidenceTest.GroupRate;
import io.ipds.problems.learning.rates.TestObstacles;
import io.ipds.problems.learning.rates.TestSplit;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.Outcome;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.RateConstraint;
import io.ipds.solver.Status;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Checks what a result claims of new rows, by repeating its test. The test's share is worked out
 * from the job and never read from the result, so a changed one cannot bring in rows of the fit.
 */
final class ConfidenceAudit {
  /** Release 8228ea8, which stated only the level, wrote no later version. */
  private static final int LAST_VERSION_WITHOUT_SHARE = 3;

  private ConfidenceAudit() {}

  /** Whether a result under confidence is of release 8228ea8. */
  static boolean statesOnlyLevel(JsonNode result, LearningSpec spec) {
    return spec.confidence().isPresent()
        && result.path("confidence").size() == 1
        && !spec.weightsAreCounts()
        && result.path("formatVersion").asInt() <= LAST_VERSION_WITHOUT_SHARE;
  }

  static void check(Audit audit, LearningSpec spec, TrainingSet set, LinearModel model) {
    JsonNode claim = audit.claimed().path("confidence");
    audit.require(
        spec.confidence()
            .equals(Optional.of(Json.number(claim.path("level"))).filter(Double::isFinite)),
        "result.json's confidence is not the job's");
    if (spec.confidence().isEmpty()) {
      return;
    }
    long seed = audit.settings().seed();
    ConfidenceTest test = new ConfidenceTest(spec, set, seed);
    boolean statesOnlyLevel = statesOnlyLevel(audit.claimed(), spec);
    TestSplit split =
        statesOnlyLevel
            ? TestSplit.ofUnstatedShare(seed, set.statistics())
            : TestSplit.of(spec, seed, set.blocks(), set.statistics());
    if (!statesOnlyLevel) {
      audit.compare("/confidence", Json.tree(test.claim(split)));
    }
    if (ResultFile.status(audit.claimed()) != Status.FEASIBLE) {
      return;
    }
    double[][] counts;
    try (Shards<Block> rows = split.testRows(set.blocks())) {
      counts = test.count(rows, List.of(model.coefficients())).get(0);
    }
    List<RateConstraint> failed =
        statesOnlyLevel ? notShownAsReleased(audit, test, counts) : test.notShown(counts);
    audit.add(
        failed.isEmpty(),
        "the test on the rows that were kept for it shows "
            + (spec.rates().size() - failed.size())
            + " of "
            + spec.rates().size()
            + " rate constraints");
  }

  /** Release 8228ea8 left out the groups with no training row that their rate is taken over. */
  private static List<RateConstraint> notShownAsReleased(
      Audit audit, ConfidenceTest test, double[][] counts) {
    Set<AlikeRows> training = AlikeRows.weights(test.all()).keySet();
    List<GroupRate> leftOut =
        test.untested(counts).stream()
            .filter(
                rate ->
                    training.stream()
                        .noneMatch(
                            rows ->
                                rows.groups().contains(rate.group())
                                    && rate.rule()
                                        .rate()
                                        .isOver(Outcome.of(rows.positive(), true))))
            .toList();
    if (!leftOut.isEmpty()) {
      audit.warn(
          "the result's confidence does not cover "
              + TestObstacles.named(leftOut)
              + ". The release that wrote it left out a group with no row to take its rate over: solve the job again");
    }
    return test.boundsNotShown(counts, rate -> !leftOut.contains(rate));
  }
}
