package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.engine.Causes;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.WarmStart;
import io.ipds.solver.Cost;
import io.ipds.solver.Listener;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Status;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * The fit of a job without its constraints on rows, which shows what they cost. It is no part of
 * the answer.
 *
 * @param rows on the training rows, and then on any validation rows
 */
record PlainModel(WarmStart start, double passes, List<ModelOnRows> rows) {
  /** Enough for the digits that a report shows. */
  private static final double TOLERANCE = 1e-5;

  private static final double MAX_PASSES = 200;

  /** A fit that fails costs the comparison, but not the answer that is already solved. */
  static Optional<PlainModel> unlessItFails(Supplier<Optional<PlainModel>> fit, Listener listener) {
    try {
      return fit.get();
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      if (e instanceof CancellationException
          || Causes.innermost(e) instanceof InterruptedException) {
        throw e;
      }
      listener.warn(
          "the report has no plain model to compare with, since its fit failed: "
              + Causes.describe(e));
      return Optional.empty();
    }
  }

  /** Empty if what the answer has left of the solver's limits does not suffice. */
  static Optional<PlainModel> fit(
      LoadedLearning loaded, LearningData.Fit answer, Settings asked, WarmStart from) {
    Cost spent = answer.result().solved().cost();
    double passes = Math.min(MAX_PASSES, asked.maxPasses() - spent.passes());
    double seconds = asked.maxSeconds() - spent.seconds();
    if (passes < 1 || seconds <= 0) {
      return Optional.empty();
    }
    Settings settings =
        Settings.defaults().withTolerance(TOLERANCE).withMaxPasses(passes).withMaxSeconds(seconds);
    LearningData training = loaded.training();
    try (LearningData.Fit plain =
        training.fit(
            answer.spec().unconstrained(), SolveContext.start(settings), Optional.of(from))) {
      LearningResult result = plain.result();
      return result.solved().status() != Status.OPTIMAL
          ? Optional.empty()
          : Optional.of(
              new PlainModel(
                  result.asStart(),
                  result.solved().cost().passes(),
                  Stream.concat(Stream.of(training), loaded.heldOut().stream())
                      .map(data -> ModelOnRows.read(data, answer.spec(), result.model(), training))
                      .toList()));
    }
  }

  void addTo(ObjectNode result) {
    ObjectNode json = result.putObject("plainModel").put("passes", passes);
    json.set("groups", rows.get(0).groups());
    rows.stream()
        .skip(1)
        .forEach(heldOut -> json.putObject("validation").set("groups", heldOut.groups()));
  }
}
