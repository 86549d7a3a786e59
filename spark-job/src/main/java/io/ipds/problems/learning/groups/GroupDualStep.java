package io.ipds.problems.learning.groups;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.GroupFunctions;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.solver.inner.DualHessian;
import io.ipds.solver.inner.DualStep;
import io.ipds.solver.inner.QuasiNewton;
import java.util.Arrays;
import java.util.function.BooleanSupplier;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Steps 1 and 6 of a {@link GroupSaddle} during one epoch: a {@link DualStep} in the dual model's
 * norm, kept above a floor.
 */
final class GroupDualStep {
  /**
   * An epoch keeps at most this share of each loss's multiplier, and its floors cost at most this
   * share of the gap.
   */
  private static final double MOST_KEPT = 0.1;

  private final DualStep step;
  private final BooleanSupplier finished;

  /**
   * No multiplier falls below its entry here. A group whose multiplier is 0 adds no curvature, so
   * the dual function drops far below its quadratic model there. The floor goes to 0 with the gap.
   */
  private final double[] floor;

  /** The centre's slopes, and what takes their place: see {@link FaceSearch}. */
  private final double[] centreSlopes;

  private final double[] slopesOnFace;

  private @Nullable Response last;

  private record Response(double[] centre, double[] slopes, double rho, double[] lambda) {}

  private GroupDualStep(
      DualStep step,
      BooleanSupplier finished,
      double[] floor,
      double[] centreSlopes,
      double[] slopesOnFace) {
    this.step = step;
    this.finished = finished;
    this.floor = floor;
    this.centreSlopes = centreSlopes;
    this.slopesOnFace = slopesOnFace;
  }

  static DualStep around(LearningProblem problem, double[] centre, DualHessian norm) {
    return new DualStep(
        norm, centre, problem.functions().objectiveCount(), new boolean[centre.length]);
  }

  /** The paper's own omega, around the multipliers of the plain mean. */
  static GroupDualStep euclidean(LearningProblem problem, int count, BooleanSupplier finished) {
    DualStep step =
        around(
            problem,
            Arrays.copyOf(problem.functions().plainMultipliers(), count),
            DualHessian.lowRank(new double[count][0], Doubles.filled(count, 1)));
    return new GroupDualStep(step, finished, new double[count], new double[0], new double[0]);
  }

  /** Around these multipliers, in the norm of the dual Hessian at their response x. */
  static GroupDualStep fitted(
      LearningProblem problem,
      QuasiNewton model,
      GroupSaddle.Point x,
      double[] centre,
      double tolerance,
      BooleanSupplier finished) {
    FaceSearch.Found found = new FaceSearch(problem, model, x, finished).from(centre);
    GroupDualStep free =
        new GroupDualStep(
            found.step(), finished, new double[centre.length], x.slopes(), found.slopes());
    if (x.at().jacobian().length == 0) {
      return free;
    }
    double[] target = free.respond(x.slopes(), 1);
    double[] floor =
        floor(problem.functions(), x, centre, found.step().gain(x.slopes(), 1, target), tolerance);
    return IntStream.range(0, floor.length).anyMatch(j -> target[j] < floor[j])
        ? new GroupDualStep(found.step(), finished, floor, x.slopes(), found.slopes())
        : free;
  }

  /**
   * Each loss keeps a share of its multiplier that falls with the step's gain, and a least value
   * that falls with the point's own gap.
   */
  private static double[] floor(
      GroupFunctions functions,
      GroupSaddle.Point x,
      double[] centre,
      double gain,
      double tolerance) {
    int objectives = functions.objectiveCount();
    double size = Math.max(Math.abs(x.value()), 1e-100);
    double level = IntStream.range(0, objectives).mapToDouble(j -> centre[j] * x.slopes()[j]).sum();
    double gap =
        (gain + Arrays.stream(x.slopes(), 0, objectives).max().orElseThrow() - level) / size;
    double kept = Math.min(MOST_KEPT, 10 * gain / size);
    IntPredicate isLoss = j -> j < functions.count() && !functions.rowFunction(j).isLinear();
    double least =
        Math.max(0.05 * tolerance, Math.min(1, gap) * Math.min(MOST_KEPT, gap))
            / IntStream.range(0, centre.length).filter(isLoss).count();
    return Doubles.of(
        centre.length,
        j -> {
          if (!isLoss.test(j)) {
            return 0;
          }
          double own =
              j < objectives
                  ? Math.min(0.9 * centre[j], least)
                  : Math.min(
                      0.5 * centre[j],
                      least * Math.abs(level) / Math.max(1e-100, Math.abs(functions.bound(j))));
          return Math.max(kept * centre[j], own);
        });
  }

  /** The smoothed dual response to a point with these slopes. */
  double[] respond(double[] slopes, double rho) {
    return respond(step.centre(), slopes, rho);
  }

  private double[] respond(double[] centre, double[] slopes, double rho) {
    Response known = last;
    if (known == null
        || known.rho() != rho
        || !Arrays.equals(known.centre(), centre)
        || !Arrays.equals(known.slopes(), slopes)) {
      double free = 1 - Arrays.stream(floor, 0, step.simplex()).sum();
      DualStep above =
          new DualStep(
              step.hessian(),
              Doubles.of(floor.length, j -> Math.max(0, centre[j] - floor[j]) / free),
              step.simplex(),
              step.free());
      known =
          new Response(
              centre,
              slopes,
              rho,
              Doubles.plus(
                  floor,
                  free,
                  above.maximize(
                      Arrays.equals(slopes, centreSlopes) ? slopesOnFace : slopes,
                      rho * free,
                      finished)));
      last = known;
    }
    return known.lambda();
  }

  /** What one more step from these multipliers is expected to gain. */
  double gain(double[] from, double[] slopes, double rho) {
    return new DualStep(step.hessian(), from, step.simplex(), step.free())
        .gain(slopes, rho, respond(from, slopes, rho));
  }

  double squaredNorm(double[] change) {
    return step.squaredNorm(change);
  }
}
