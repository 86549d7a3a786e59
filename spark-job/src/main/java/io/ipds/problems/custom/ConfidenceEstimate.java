package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.solver.Candidate;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.math3.distribution.TDistribution;

/**
 * A point of a sampled problem, estimated on fresh batches. Each batch proves bounds for its own
 * mean. By Jensen's inequality their expectations bracket the true optimum, so Student's t over the
 * batches gives a cautious interval.
 */
record ConfidenceEstimate(Candidate point, Result.Confidence interval) {
  static final int BATCHES = 16;
  private static final double LEVEL = 0.95;

  /** Calls each oracle of {@code fresh} once for each batch. */
  static ConfidenceEstimate at(
      SaddleDefinition definition, Coupling fresh, double[] x, double[] lambda) {
    double[] lower =
        Doubles.of(BATCHES, k -> definition.lower(fresh.primal(x, lambda), lambda).lower());
    List<RoundedTangent> duals =
        Stream.generate(() -> fresh.dual(x, lambda)).limit(BATCHES).toList();
    double[] values =
        duals.stream()
            .mapToDouble(
                t ->
                    definition.primalValue(x).value()
                        + t.value()
                        - (definition.constraints() ? Doubles.dot(lambda, t.gradient()) : 0))
            .toArray();
    double[] constraints =
        Doubles.of(
            definition.constraints() ? lambda.length : 0,
            j -> duals.stream().mapToDouble(t -> t.gradient()[j]).average().orElseThrow());
    double[] worst =
        Doubles.of(
            constraints.length,
            j ->
                Math.max(
                    0,
                    limit(
                        duals.stream().mapToDouble(t -> t.gradient()[j]).toArray(),
                        1,
                        constraints.length)));
    // A point that may break a constraint is charged for it, at the constraint's price.
    double high =
        definition.constraints()
            ? limit(values, 1, 1) + Doubles.dot(lambda, worst)
            : limit(
                duals.stream().mapToDouble(t -> definition.upper(x, t).upper()).toArray(), 1, 1);

    double violation = Math.max(0, Arrays.stream(constraints).max().orElse(0));
    return new ConfidenceEstimate(
        new Candidate(x, Doubles.sum(values) / BATCHES, 0, violation, 0, constraints),
        new Result.Confidence(LEVEL, limit(lower, -1, 1), high, Doubles.maxAbs(worst)));
  }

  /** A confidence limit for the mean on one side, shared among this many simultaneous claims. */
  private static double limit(double[] batches, int side, int claims) {
    double mean = Doubles.sum(batches) / batches.length;
    double error =
        Doubles.norm(Doubles.of(batches.length, k -> batches[k] - mean))
            / Math.sqrt(batches.length * (batches.length - 1.0));
    return mean
        + side
            * error
            * new TDistribution(batches.length - 1)
                .inverseCumulativeProbability(1 - (1 - LEVEL) / (2 * claims));
  }
}
