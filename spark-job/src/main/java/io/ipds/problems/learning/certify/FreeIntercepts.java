package io.ipds.problems.learning.certify;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.rows.TangentSizes;

/**
 * Extends a pass's bound to every value of an intercept that has no penalty. For that the tangents'
 * slopes must sum to exactly 0. No loss is negative, so any share of a tangent is still below its
 * loss. The rows whose slopes outweigh the others give up the small share that balances them.
 *
 * <p>Where each class has a score, any probabilities give a plane below a row's loss. All rows'
 * probabilities move the same small share toward one vector, which is chosen so that each class's
 * total is its true weight.
 */
final class FreeIntercepts {
  private FreeIntercepts() {}

  /**
   * The most that the balancing changes.
   *
   * @param value the Lagrangian's value
   * @param slopeChange the root mean square of the rows' slopes
   */
  record Cost(double value, double slopeChange) {}

  static Cost cost(LearningProblem problem, LagrangianEvaluation at, double[] gradientError) {
    GroupFunctions functions = problem.functions();
    double losses = at.rows().map(RowVectorStore.Weighted::penalty).orElse(0.0);
    boolean ofClasses = problem.spec().loss().hasClassScores();
    int[] intercepts = problem.regulariser().free();
    double slopeSize = 0;
    double[] absoluteSlopes = new double[intercepts.length];
    for (int j = 0; j < functions.count(); j++) {
      double lambda = at.lambda()[j];
      if (lambda > 0 && !functions.rowFunction(j).isLinear()) {
        TangentSizes tangents = at.tangents().get(functions.group(j));
        losses +=
            lambda * (at.values()[j] + functions.bound(j) + 1e-15 * Math.abs(functions.bound(j)));
        losses += ofClasses ? lambda * (tangents.lead() + 1) : 0;
        slopeSize += lambda * (ofClasses ? tangents.multiplierSize() : tangents.slopeSize());
        Doubles.add(
            absoluteSlopes,
            lambda,
            Doubles.of(
                intercepts.length,
                k -> tangents.meanAbsoluteSlope(k) - problem.spec().loss().absoluteError()));
      }
    }
    // The heavier side has at least half of the slopes' sizes.
    double share = 0;
    for (int k = 0; k < intercepts.length; k++) {
      double excess =
          2.02 * (Math.abs(at.gradient()[intercepts[k]]) + gradientError[intercepts[k]]);
      share = Math.max(share, 1.01 * (excess < absoluteSlopes[k] ? excess / absoluteSlopes[k] : 1));
    }
    return new Cost(share * Math.abs(losses), share * slopeSize);
  }
}
