package io.ipds.solver.inner;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.GrowingCholesky;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/**
 * Guesses which multipliers of a {@link DualStep} are 0, where B's rank is far below their number,
 * so that few can be positive. It is Lawson and Hanson's method: admit the multiplier that gains
 * most, solve on those admitted, and drop any that would turn negative. It reads one column of B
 * for each admission. The guess is checked by the caller.
 */
final class GreedySupport {
  /** This share of B's diagonal is added, so that a dependent column still has a pivot. */
  private static final double RIDGE = 1e-11;

  /** Dropping a member factors the later ones anew, which is too slow among more than this. */
  private static final int MOST_RANK = 500;

  /** An admitted multiplier, with its column of B. */
  private record Member(int j, double[] column) {}

  private final DualStep problem;
  private final double[] target;
  private final double[] diagonal;
  private final double[] lambda;
  private final List<Member> members = new ArrayList<>();
  private final GrowingCholesky factor = new GrowingCholesky();

  private GreedySupport(DualStep problem, double[] target) {
    this.problem = problem;
    this.target = target;
    diagonal = problem.hessian().diagonal();
    lambda = problem.centre().clone();
  }

  /** For the minimiser of |lambda - centre|_B^2 / 2 - target.lambda; empty if this is no help. */
  static Optional<boolean[]> zeros(DualStep problem, double[] target, BooleanSupplier finished) {
    int rank = problem.hessian().rank();
    int[] first =
        IntStream.range(0, target.length)
            .filter(j -> problem.free()[j] || problem.centre()[j] != 0)
            .toArray();
    boolean tall = problem.simplex() == 0 && rank <= MOST_RANK && 2 * rank <= target.length;
    // If no other multiplier would gain, the centre's zeros are the guess already.
    boolean grows =
        IntStream.range(0, target.length)
            .anyMatch(j -> !problem.free()[j] && problem.centre()[j] == 0 && target[j] > 0);
    return tall && grows && first.length <= 2 * rank
        ? new GreedySupport(problem, target).search(first, 20 * rank, finished)
        : Optional.empty();
  }

  private Optional<boolean[]> search(int[] first, int mostSteps, BooleanSupplier finished) {
    Arrays.stream(first).forEach(this::admit);
    double[] pull = Doubles.plus(target, 1, problem.hessian().times(problem.centre()));
    for (int step = 0; step < mostSteps && !finished.getAsBoolean(); step++) {
      solveOnMembers(pull);
      int best = steepest(pull);
      if (best < 0) {
        boolean[] zero = new boolean[lambda.length];
        Arrays.fill(zero, true);
        members.forEach(member -> zero[member.j()] = false);
        return Optional.of(zero);
      }
      admit(best);
    }
    return Optional.empty();
  }

  private void admit(int j) {
    double[] unit = new double[lambda.length];
    unit[j] = 1;
    members.add(new Member(j, problem.hessian().times(unit)));
  }

  /** Moves toward the members' own minimiser, dropping each that reaches 0 on the way. */
  private void solveOnMembers(double[] pull) {
    while (true) {
      for (int a = factor.size(); a < members.size(); a++) {
        double[] column = members.get(a).column();
        factor.append(Doubles.of(a + 1, b -> column[members.get(b).j()]), RIDGE);
      }
      double[] goal = factor.solve(Doubles.of(members.size(), a -> pull[members.get(a).j()]));
      double length = 1;
      int blocking = -1;
      for (int a = 0; a < goal.length; a++) {
        int j = members.get(a).j();
        if (!problem.free()[j] && goal[a] < 0 && lambda[j] / (lambda[j] - goal[a]) <= length) {
          length = lambda[j] / (lambda[j] - goal[a]);
          blocking = a;
        }
      }
      for (int a = 0; a < goal.length; a++) {
        lambda[members.get(a).j()] += length * (goal[a] - lambda[members.get(a).j()]);
      }
      if (blocking < 0) {
        return;
      }
      lambda[members.remove(blocking).j()] = 0;
      factor.truncate(blocking);
    }
  }

  /** The outsider that gains most, or -1 if none gains more than the ridge can explain. */
  private int steepest(double[] pull) {
    double[] slope = pull.clone();
    double noise = 0;
    for (Member member : members) {
      Doubles.add(slope, -lambda[member.j()], member.column());
      noise += 10 * RIDGE * Math.abs(lambda[member.j()]) * Math.sqrt(diagonal[member.j()]);
    }
    members.forEach(member -> slope[member.j()] = 0);
    int best = -1;
    double most = noise * noise;
    for (int j = 0; j < slope.length; j++) {
      if (slope[j] > 0 && slope[j] * slope[j] > most * diagonal[j]) {
        most = slope[j] * slope[j] / diagonal[j];
        best = j;
      }
    }
    return best;
  }
}
