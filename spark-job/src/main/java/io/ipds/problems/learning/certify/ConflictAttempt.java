package io.ipds.problems.learning.certify;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.conflict.ConflictProof;
import io.ipds.problems.learning.conflict.LinearConstraint;
import io.ipds.problems.learning.evaluation.ModelPass;
import io.ipds.problems.learning.evaluation.TangentRows;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.GroupIndex;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.solver.Conflict;
import io.ipds.solver.SolveContext;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * States a combination of a learning problem's constraints for {@link ConflictProof}, and names
 * them if it holds.
 */
final class ConflictAttempt {
  private static final int MAX_TRIES = 3;

  private final LearningProblem problem;
  private final Loss loss;
  private final SolveContext context;
  private final GroupFunctions functions;

  /** The multipliers, scaled to sum to 1, and the functions that have one. */
  private final double[] shares;

  private final int[] active;

  /** {@code loss} is that of the passes, and so smoothed if the real one has a kink. */
  ConflictAttempt(LearningProblem problem, Loss loss, SolveContext context, double[] lambda) {
    this.loss = loss;
    this.problem = problem;
    this.context = context;
    functions = problem.functions();
    shares = Doubles.times(1 / Doubles.sum(lambda), lambda);
    active = IntStream.range(0, lambda.length).filter(j -> shares[j] > 0).toArray();
  }

  private IntStream activeOn(RowFunction function) {
    return Arrays.stream(active).filter(j -> functions.rowFunction(j) == function);
  }

  List<String> names() {
    return Arrays.stream(active).mapToObj(functions::origin).distinct().toList();
  }

  /**
   * {@code x} nearly minimises the combination, and {@code earlier} did so under smaller
   * multipliers.
   */
  Optional<Conflict> prove(double[] x, double[] earlier) {
    // Even the points that the tolerances would accept are ruled out.
    double allowed =
        Arrays.stream(active)
            .mapToDouble(j -> shares[j] * context.settings().allowed(functions.bound(j)))
            .sum();
    Optional<TangentRows> rows = Optional.of(tangents(x, earlier));
    for (int tries = 0;
        tries < MAX_TRIES && rows.isPresent() && context.budget().affords(2);
        tries++) {
      ConflictProof proof = new ConflictProof(problem.data(), rows.get(), context.budget());
      Map<LinearConstraint.Face, String> faces =
          loss.hasClassScores() ? Map.of() : problem.bounds().facesAt(x);
      ConflictProof.Rest rest = rest(proof, rows.get().slots(), faces.keySet());
      ConflictProof.Outcome outcome = proof.prove(rest);
      if (outcome.margin() > allowed) {
        return Optional.of(
            new Conflict(
                Stream.concat(
                        names().stream(),
                        faces.entrySet().stream()
                            .filter(face -> rest.linear().contains(face.getKey()))
                            .map(Map.Entry::getValue))
                    .toList()));
      }
      rows = outcome.retry();
    }
    return Optional.empty();
  }

  private TangentRows tangents(double[] x, double[] earlier) {
    GroupIndex groups = problem.data().groups();
    double[] lossFactors = new double[groups.count()];
    activeOn(RowFunction.LOSS)
        .forEach(
            j -> lossFactors[functions.group(j)] = shares[j] / groups.weight(functions.group(j)));
    boolean[] used = new boolean[x.length];
    IntStream.range(
            0, x.length - (loss.hasClassScores() ? problem.data().scaling().features().size() : 0))
        .forEach(j -> used[j] = problem.data().scaling().scale(j) != 0);
    return new TangentRows(
        ModelPass.Model.of(problem.data(), loss, problem.inOriginalUnits(x)),
        problem.inOriginalUnits(earlier),
        List.of(),
        lossFactors,
        functions.slotsOfGaps(shares),
        used);
  }

  /** A bound that the model lies on takes up the gradient that points across it. */
  private ConflictProof.Rest rest(
      ConflictProof proof, int[] slots, Set<LinearConstraint.Face> faces) {
    List<LinearConstraint> gaps =
        activeOn(RowFunction.SCORE)
            .<LinearConstraint>mapToObj(j -> functions.asGap(j, slots))
            .toList();
    double[] ofGaps = activeOn(RowFunction.SCORE).mapToDouble(j -> shares[j]).toArray();
    ToDoubleFunction<LinearConstraint.Face> pressure =
        face -> -face.sign() * proof.gradient(face.position(), gaps, ofGaps).value();
    List<LinearConstraint.Face> pressed =
        faces.stream().filter(face -> pressure.applyAsDouble(face) > 0).toList();
    return new ConflictProof.Rest(
        Stream.<LinearConstraint>concat(gaps.stream(), pressed.stream()).toList(),
        Doubles.join(ofGaps, pressed.stream().mapToDouble(pressure).toArray()),
        activeOn(RowFunction.LOSS).mapToDouble(j -> shares[j] * functions.bound(j)).sum(),
        activeOn(RowFunction.LOSS)
            .mapToDouble(j -> shares[j] * Math.abs(functions.bound(j)))
            .sum());
  }
}
