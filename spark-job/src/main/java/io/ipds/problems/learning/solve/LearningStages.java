package io.ipds.problems.learning.solve;

import io.ipds.problems.learning.risk.RowVector;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.solver.Budget;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Ipds;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Stage;
import io.ipds.solver.StageLoop;
import io.ipds.solver.StageState;
import java.util.Optional;

/** One solve of a learning problem: its start, and the stages that follow from it. */
final class LearningStages {
  /** A start from a sample pays when the sample can be this many times smaller than the data. */
  private static final int MIN_STRIDE = 8;

  private static final int MAX_SAMPLE_ITERATIONS = 12;
  private static final int MAX_UNTRACED_ITERATIONS = 100;
  static final String OVERFLOW =
      "the loss overflows at the starting point: rescale the label or the features";

  private final LearningProblem problem;
  private final SolveContext context;
  private final LearningCertifier certifier;
  private final LearningOracle oracle;

  LearningStages(LearningProblem problem, SolveContext context, LearningCertifier certifier) {
    this.problem = problem;
    this.context = context;
    this.certifier = certifier;
    oracle = new LearningOracle(problem, context.budget(), 1);
  }

  private SolveResult solve(Stage<?, ?> first) {
    return new StageLoop(context, certifier.certificate()).solve(Optional.of(first), OVERFLOW);
  }

  private Snapshot coldStart() {
    return new Snapshot(
        0, problem.regulariser().simplePart().origin(), problem.functions().plainMultipliers(), "");
  }

  /** For an objective whose multipliers the driver holds. */
  SolveResult solveByGroups(Optional<Snapshot> start) {
    int stride = sampleStride();
    if (start.isEmpty() && stride >= MIN_STRIDE) {
      try {
        return solve(new SampleStage(stride));
      } catch (LearningOracle.GroupMissing sampleLacksAGroup) {
        // Found by the sample's first pass, before anything was certified.
      }
    }
    return solve(onAllRows(start.orElseGet(this::coldStart)));
  }

  private Stage<?, ?> onAllRows(Snapshot start) {
    return new GroupStage(
        new GroupSaddle(
            problem, CertifiedLagrangian.of(problem, oracle, certifier, context), context, start),
        certifier);
  }

  private record GroupStage(GroupSaddle saddle, LearningCertifier certifier)
      implements Stage<GroupSaddle.Point, double[]> {
    @Override
    public boolean isTraced() {
      return certifier.writesModel();
    }

    /** A model that is only a start needs no proof, and no one watches it for a stall. */
    @Override
    public boolean isDone(StageState<GroupSaddle.Point, double[]> now) {
      return !isTraced()
          && (now.k() >= MAX_UNTRACED_ITERATIONS
              || (isRoughlySolved(now)
                  && certifier.certificate().best().filter(Candidate::feasible).isPresent()));
    }

    @Override
    public Optional<Stage<?, ?>> next(StageState<GroupSaddle.Point, double[]> end, StageLoop loop) {
      if (certifier.writesModel()) {
        certifier.writtenModel();
      }
      return Optional.empty();
    }
  }

  private static boolean isRoughlySolved(StageState<GroupSaddle.Point, double[]> now) {
    return !(now.residual() > 1e-4 * Math.abs(now.pair().x().value()));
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
    long enoughRows = Math.max(30_000, 500L * problem.data().scaling().dimension());
    return (int) Math.min(32, Math.min(statistics.blocks() / 16, statistics.rows() / enoughRows));
  }

  /** Solves roughly on a sample, for a start. Its reads count as fractions of a pass. */
  private final class SampleStage implements Stage<GroupSaddle.Point, double[]> {
    private final GroupSaddle saddle;

    SampleStage(int stride) {
      Settings rough = context.settings().withTolerance(1e-3);
      Budget part = context.budget().part(Math.min(1.5, 20.0 / stride));
      SolveContext own = context.forHelperProblem(rough, part);
      saddle =
          new GroupSaddle(
              problem,
              CertifiedLagrangian.of(
                  problem,
                  new LearningOracle(problem, part, stride),
                  new LearningCertifier(problem, rough, Optional.empty()),
                  own),
              own,
              coldStart());
    }

    @Override
    public GroupSaddle saddle() {
      return saddle;
    }

    @Override
    public boolean isTraced() {
      return false;
    }

    @Override
    public boolean isDone(StageState<GroupSaddle.Point, double[]> now) {
      return now.k() >= MAX_SAMPLE_ITERATIONS || isRoughlySolved(now);
    }

    @Override
    public Optional<Stage<?, ?>> next(StageState<GroupSaddle.Point, double[]> end, StageLoop loop) {
      // A conflict among the sample's rows says nothing about all rows.
      return Optional.of(
          onAllRows(
              saddle.certificate().isGivenUp() ? coldStart() : saddle.snapshot(0, end.pair(), "")));
    }
  }

  /** A result, with the row multipliers of the last response. */
  record SolvedByRows(SolveResult result, RowVector multipliers) {}

  /**
   * For an objective with a multiplier for each row. See {@link RowSaddle} for {@code
   * nearlyOptimal}.
   */
  SolvedByRows solveByRows(RowVectorStore rows, Optional<Snapshot> start, boolean nearlyOptimal) {
    if (suitsNewton()) {
      return byNewton(rows, start, nearlyOptimal);
    }
    RowSaddle saddle =
        new RowSaddle(
            problem,
            oracle,
            certifier,
            context,
            rows,
            start.orElseGet(this::coldStart),
            nearlyOptimal);
    return new SolvedByRows(solve(new RowStage(saddle, certifier)), saddle.answer());
  }

  /**
   * The paper's schedule and RPD keep to the plain iterations. So does a tail of 1, whose weights
   * have no room for a barrier.
   */
  private boolean suitsNewton() {
    return !context.settings().isPaper()
        && !context.settings().isRandomized()
        && oracle.keepsJacobian()
        && problem.data().scaling().hessianPattern().isDense()
        && problem.spec().risk().orElseThrow().maxWeight() > 1 + 1e-6;
  }

  private SolvedByRows byNewton(
      RowVectorStore rows, Optional<Snapshot> given, boolean nearlyOptimal) {
    Snapshot start = given.orElseGet(this::coldStart);
    if (mayConflict()) {
      start = searchForConflict(start);
    }
    return new RowNewton(problem, oracle, certifier, context, rows)
        .solve(
            given.orElse(start),
            given.isEmpty()
                ? RowNewton.Start.COLD
                : nearlyOptimal ? RowNewton.Start.WARM : RowNewton.Start.SAVED);
  }

  /** The constant model meets every score gap that is not negative. */
  private boolean mayConflict() {
    return problem.spec().constraints().stream()
        .anyMatch(
            constraint ->
                !constraint.type().isGap()
                    || constraint.atMost() < 0
                    || !problem.spec().bounds().isEmpty());
  }

  /**
   * A conflict does not depend on the objective, so it is sought under the plain mean, until the
   * constraints are all but met. Returns where that ended.
   */
  private Snapshot searchForConflict(Snapshot start) {
    SolveContext own = context.forHelperProblem(context.settings(), context.budget().sparing(1));
    LearningCertifier ofMean = new LearningCertifier(problem, context.settings(), Optional.empty());
    Certificate found = ofMean.certificate();
    GroupSaddle saddle =
        new GroupSaddle(problem, CertifiedLagrangian.of(problem, oracle, ofMean, own), own, start);
    StageState<GroupSaddle.Point, double[]> end =
        Ipds.solve(
            saddle,
            now ->
                saddle.isFinished()
                    || now.k() >= MAX_UNTRACED_ITERATIONS
                    || found.best().filter(Candidate::feasible).isPresent()
                    || isRoughlySolved(now));
    certifier.certificate().adoptConflictOf(found);
    return saddle.snapshot(0, end.pair(), "");
  }

  private record RowStage(RowSaddle saddle, LearningCertifier certifier)
      implements Stage<RowSaddle.Point, RowVector> {
    @Override
    public Optional<Stage<?, ?>> next(StageState<RowSaddle.Point, RowVector> end, StageLoop loop) {
      certifier.writtenModel();
      return Optional.empty();
    }
  }
}
