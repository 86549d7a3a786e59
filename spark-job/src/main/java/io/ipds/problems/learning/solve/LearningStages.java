package io.ipds.problems.learning.solve;

import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.solver.Budget;
import io.ipds.solver.Candidate;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.StageLoop;
import java.util.Optional;

/**
 * One solve of a learning problem: its start, and for an objective of groups the stages that follow
 * from it.
 */
final class LearningStages {
  /** A start from a sample pays when the sample can be this many times smaller than the data. */
  private static final int MIN_STRIDE = 8;

  private static final int MAX_SAMPLE_ITERATIONS = 12;

  static final String OVERFLOW =
      "the loss overflows at the starting point: rescale the label or the features";

  private final LearningProblem problem;
  private final SolveContext context;
  private final LearningCertifier certifier;
  private final LearningOracle oracle;

  LearningStages(
      LearningProblem problem,
      SolveContext context,
      LearningCertifier certifier,
      LearningOracle oracle) {
    this.problem = problem;
    this.context = context;
    this.certifier = certifier;
    this.oracle = oracle;
  }

  /** For an objective whose multipliers the driver holds. */
  SolveResult solveByGroups(Optional<Snapshot> given) {
    Snapshot start = given.orElseGet(this::startFromSample);
    StageLoop loop = new StageLoop(context, certifier.certificate());
    CertifiedLagrangian lagrangian = CertifiedLagrangian.of(problem, oracle, certifier, context);
    if (takesNewtonSteps()) {
      byNewton(lagrangian, start, loop);
      return loop.result(OVERFLOW);
    }
    // A model that is only a start needs no proof.
    return loop.solve(
        Optional.of(
            new GroupStage(
                problem,
                lagrangian,
                start,
                now ->
                    !certifier.writesModel()
                        && (now.k() >= GroupStage.MAX_UNTRACED_ITERATIONS
                            || (GroupStage.isRoughlySolved(now)
                                && isFeasible(certifier)
                                && !oracle
                                    .smoothing()
                                    .isTooWide(now.pair().x().at(), context.settings()))))),
        OVERFLOW);
  }

  private static boolean isFeasible(LearningCertifier of) {
    return of.certificate().best().filter(Candidate::feasible).isPresent();
  }

  private boolean takesNewtonSteps() {
    return problem.spec().loss() instanceof KinkedLoss && oracle.suitsNewton(context.settings());
  }

  private void byNewton(CertifiedLagrangian lagrangian, Snapshot start, StageLoop loop) {
    Snapshot from = afterSearchForConflict(start);
    int[] steps = {0};
    // Only a conflict that is already proved has brought a point, and it needs no more passes.
    boolean isProved = certifier.certificate().best().isPresent();
    if (!isProved) {
      new KinkNewton(problem, lagrangian)
          .solve(
              from,
              at -> {
                if (certifier.writesModel()) {
                  loop.record(oracle.smoothing().rho());
                  context
                      .checkpoints()
                      .saveIfDue(
                          folder ->
                              new Snapshot(
                                  context.budget().cost().iterations(),
                                  at.point(),
                                  at.lambda(),
                                  ""));
                }
                return !certifier.writesModel() && ++steps[0] > GroupStage.MAX_UNTRACED_ITERATIONS;
              });
    }
    if (certifier.writesModel()) {
      certifier.writtenModel();
      if (isProved) {
        loop.record(0);
      }
    }
  }

  /** The sample is one block in this many; 1 where a sample would not help. */
  private int sampleStride() {
    Settings settings = context.settings();
    if (settings.isPaper()
        || settings.isRandomized()
        || !oracle.keepsJacobian()
        || settings.maxPasses() < 3) {
      return 1;
    }
    DataStatistics statistics = problem.data().statistics();
    long enoughRows = Math.max(30_000, 500L * problem.data().scaling().features().size());
    return (int) Math.min(32, Math.min(statistics.blocks() / 16, statistics.rows() / enoughRows));
  }

  /** Solves roughly on a sample, if the data is large. Its reads count as fractions of a pass. */
  private Snapshot startFromSample() {
    int stride = sampleStride();
    if (stride < MIN_STRIDE || (takesNewtonSteps() && mayConflict())) {
      return problem.coldStart();
    }
    Settings rough = context.settings().withTolerance(takesNewtonSteps() ? 1e-2 : 1e-3);
    Budget part = context.budget().part(Math.min(1.5, 20.0 / stride));
    CertifiedLagrangian sample =
        CertifiedLagrangian.of(
            problem,
            new LearningOracle(problem, oracle.smoothing(), part, stride),
            new LearningCertifier(problem, rough, Optional.empty()),
            context.forHelperProblem(rough, part));
    try {
      Snapshot end =
          takesNewtonSteps()
              ? new KinkNewton(problem, sample).solve(problem.coldStart(), at -> false)
              : new GroupStage(
                      problem,
                      sample,
                      problem.coldStart(),
                      now -> now.k() >= MAX_SAMPLE_ITERATIONS || GroupStage.isRoughlySolved(now))
                  .solveAside();
      // A conflict among the sample's rows says nothing about all rows.
      return sample.certificate().isGivenUp() ? problem.coldStart() : end;
    } catch (LearningOracle.GroupMissing sampleLacksAGroup) {
      return problem.coldStart();
    }
  }

  /** Without offsets, the constant model meets every score gap that is not negative. */
  private boolean mayConflict() {
    return problem.spec().constraints().stream()
        .anyMatch(
            constraint ->
                !constraint.type().isGap()
                    || constraint.atMost() < 0
                    || problem.data().statistics().inputs().offset() != null
                    || !problem.spec().bounds().isEmpty());
  }

  /**
   * Newton's steps cannot show a conflict. It does not depend on the objective, so it is first
   * sought under that of the groups, until the constraints are all but met. Returns where that
   * ended.
   */
  Snapshot afterSearchForConflict(Snapshot start) {
    if (!mayConflict()) {
      return start;
    }
    SolveContext own = context.forHelperProblem(context.settings(), context.budget().sparing(1));
    LearningCertifier ofGroups =
        new LearningCertifier(problem, context.settings(), Optional.empty());
    Snapshot end =
        new GroupStage(
                problem,
                CertifiedLagrangian.of(problem, oracle, ofGroups, own),
                start,
                now ->
                    now.k() >= GroupStage.MAX_UNTRACED_ITERATIONS
                        || isFeasible(ofGroups)
                        || GroupStage.isRoughlySolved(now))
            .solveAside();
    certifier.certificate().adoptConflictOf(ofGroups.certificate());
    return end;
  }
}
