package io.ipds.problems.learning.solve;

import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Progress;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * Solves a learning problem with l2 = 0 in {@link Whitening whitened} coordinates, and goes on in
 * new ones whenever the model has uncovered a weak direction. A bound within a radius stands only
 * if a last look, at the answer, finds none.
 */
final class UnpenalisedSolve {
  /** Newton's method takes a pass for each unit of a loose row's score, and 20 units show it. */
  private static final double PASSES_BEFORE_A_LOOK = 25;

  /** An l1 of this share of a typical slope outweighs all that a weak direction could gain. */
  private static final double FIRM_L1 = 1e-6;

  private static final int MAX_RESTARTS = 8;

  private final TrainingSet given;
  private final SolveContext context;
  private final Whitening whitening;
  private double nextLook;
  private int restarts;

  UnpenalisedSolve(TrainingSet given, LearningSpec spec, SolveContext context) {
    this.given = given;
    this.context = context;
    whitening = new Whitening(given, spec, context.budget());
    nextLook = context.budget().cost().passes() + PASSES_BEFORE_A_LOOK;
  }

  static boolean isNeeded(LearningProblem problem) {
    LearningSpec spec = problem.spec();
    Moments labels = problem.data().statistics().label();
    return spec.l2() == 0 && spec.l1() < FIRM_L1 * spec.unitOfL2(labels) * spec.unitOfScore(labels);
  }

  LearningResult solve(Optional<WarmStart> start, Function<double[], LinearModel> modelOf) {
    whitening.warning().ifPresent(context.listener()::warn);
    List<Progress> trace = new ArrayList<>();
    for (Optional<WarmStart> warm = start; ; restarts++) {
      LearningProblem problem = whitening.problem();
      LearningSolver solver =
          new LearningSolver(
              problem,
              new SolveContext(
                  context.settings(),
                  context.budget(),
                  context.listener(),
                  new InGivenCoordinates(problem.data().scaling())),
              at -> isOutdated(problem, at));
      LearningResult result = solver.solveConvex(warm, modelOf);
      SolveResult solved = result.solved();
      trace.addAll(solved.trace());
      boolean isProved =
          solved.status() == Status.INFEASIBLE
              || (solved.status() == Status.OPTIMAL && Double.isInfinite(solved.radius()));
      if (isProved || !goesOn(problem, solved)) {
        SolveResult judged =
            (isProved ? solved : judged(problem, solved)).after(context.budget().cost(), trace);
        solver.warn(judged);
        return result.with(judged, given);
      }
      context
          .listener()
          .note("the model has uncovered a weak feature, so the solve goes on with that rescaled");
      result.rowWeights().ifPresent(rows -> rows.store().close());
      warm = Optional.of(new WarmStart(result.model(), result.multipliers()));
    }
  }

  /** A slow solve is looked at now and then, at a cost that stays a small share of its own. */
  private boolean isOutdated(LearningProblem problem, LagrangianEvaluation at) {
    double passes = context.budget().cost().passes();
    if (passes >= nextLook && isCurrent(problem) && restarts < MAX_RESTARTS) {
      nextLook = 2 * passes;
      whitening.lookAt(at.point(), at.lambda(), problem.objective(at));
    }
    return !isCurrent(problem);
  }

  /** Takes the last look, at the answer. Returns whether to solve again, in new coordinates. */
  private boolean goesOn(LearningProblem problem, SolveResult solved) {
    if (isCurrent(problem) && solved.status() != Status.LIMIT) {
      whitening.lookAt(
          solved.answer().x(),
          problem.functions().orPlain(solved.multipliers()),
          solved.answer().objective());
    }
    return !isCurrent(problem) && restarts < MAX_RESTARTS && !context.budget().isSpent();
  }

  private boolean isCurrent(LearningProblem problem) {
    return whitening.problem().equals(problem);
  }

  /** Gives up a bound whose radius may hide a better model, for the 0 that no loss is below. */
  private SolveResult judged(LearningProblem problem, SolveResult solved) {
    boolean lacksLastLook = solved.status() == Status.LIMIT && whitening.rowsCanComeLoose();
    if (isCurrent(problem) && whitening.isSound() && !lacksLastLook) {
      return solved;
    }
    boolean isLimited = context.budget().isSpent() || !context.budget().affords(2);
    return solved.withBoundWithdrawn(
        0,
        isLimited ? Status.LIMIT : Status.STALLED,
        whitening.obstacle().or(() -> isLimited ? Optional.empty() : solved.reason()));
  }

  /** A checkpoint is in the given coordinates, since the next attempt will find its own. */
  private final class InGivenCoordinates implements Checkpoints {
    private final FeatureScaling own;

    InGivenCoordinates(FeatureScaling own) {
      this.own = own;
    }

    @Override
    public Optional<Snapshot> latest() {
      return restarts > 0
          ? Optional.empty()
          : context.checkpoints().latest().map(saved -> moved(saved, given.scaling(), own));
    }

    @Override
    public void saveIfDue(Function<String, Snapshot> snapshotIn) {
      context
          .checkpoints()
          .saveIfDue(folder -> moved(snapshotIn.apply(folder), own, given.scaling()));
    }

    @Override
    public Optional<String> scratch() {
      return context.checkpoints().scratch();
    }
  }

  private static Snapshot moved(Snapshot at, FeatureScaling from, FeatureScaling to) {
    return from.equals(to)
        ? at
        : new Snapshot(
            at.k(), to.fromOriginal(from.toOriginal(at.x())), at.multipliers(), at.folder());
  }
}
