package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.conflict.ConflictProof;
import io.ipds.problems.learning.conflict.LinearConstraint;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.rows.TangentRows;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.solver.Conflict;
import io.ipds.solver.SolveContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * States a combination of a learning problem's constraints for {@link ConflictProof}, and names
 * them if it holds.
 */
final class ConflictAttempt {
  private ConflictAttempt() {}

  /**
   * {@code x} nearly minimises the combination, and {@code earlier} did so under smaller
   * multipliers.
   */
  static Optional<Conflict> prove(
      LearningProblem problem,
      SolveContext context,
      double[] lambda,
      double[] x,
      double[] earlier) {
    TrainingSet data = problem.data();
    GroupFunctions functions = problem.functions();
    GroupIndex groups = data.groups();
    double mass = Doubles.sum(lambda);
    int[] active = IntStream.range(0, lambda.length).filter(j -> lambda[j] > 0).toArray();

    double[] lossFactors = new double[groups.count()];
    int[] slots = functions.slotsOfGaps(lambda);
    List<LinearConstraint> linear = new ArrayList<>();
    double[] multipliers = new double[0];
    double lossBounds = 0;
    double lossBoundSizes = 0;
    double allowed = 0;
    for (int j : active) {
      double share = lambda[j] / mass;
      int group = functions.group(j);
      allowed += share * context.settings().allowed(functions.bound(j));
      if (functions.rowFunction(j) == RowFunction.LOSS) {
        lossFactors[group] = share / groups.weight(group);
        lossBounds += share * functions.bound(j);
        lossBoundSizes += share * Math.abs(functions.bound(j));
      } else {
        linear.add(functions.asGap(j, slots));
        multipliers = Doubles.join(multipliers, new double[] {share});
      }
    }

    double[] coefficients = problem.inOriginalUnits(x);
    boolean[] used = new boolean[x.length];
    IntStream.range(0, x.length).forEach(j -> used[j] = data.scaling().scale(j) != 0);
    ConflictProof proof =
        new ConflictProof(
            data,
            new TangentRows(
                problem.model(coefficients),
                problem.inOriginalUnits(earlier),
                lossFactors,
                slots,
                used),
            context.budget());

    // A bound that the model lies on takes up the gradient that points across it.
    List<LinearConstraint> gaps = List.copyOf(linear);
    double[] ofGaps = multipliers;
    List<String> names =
        new ArrayList<>(Arrays.stream(active).mapToObj(functions::origin).distinct().toList());
    for (Map.Entry<LinearConstraint.Face, String> face : problem.bounds().facesAt(x).entrySet()) {
      double pressure =
          -face.getKey().sign() * proof.gradient(face.getKey().position(), gaps, ofGaps).value();
      if (pressure > 0) {
        linear.add(face.getKey());
        multipliers = Doubles.join(multipliers, new double[] {pressure});
        names.add(face.getValue());
      }
    }
    // Even the points that the tolerances would accept are ruled out.
    return proof.margin(linear, multipliers, lossBounds, lossBoundSizes) > allowed
        ? Optional.of(new Conflict(names))
        : Optional.empty();
  }
}
