package io.ipds.problems.learning.groups;

import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.LearningCertifier;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.problem.LearningRoute;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveResult;
import io.ipds.solver.StageLoop;
import io.ipds.solver.outer.StageState;
import java.util.Optional;

/** One convex fit with the multipliers of groups: its start, and the stages that follow from it. */
public record LearningStages(CertifiedFit fit) {
  /** A start from a sample pays when the sample can be this many times smaller than the data. */
  private static final int MIN_STRIDE = 8;

  private static final int MAX_SAMPLE_ITERATIONS = 12;

  /** A nested solve is not watched for a stall, so it ends after this many iterations. */
  private static final int MAX_NESTED_ITERATIONS = 100;

  public SolveResult solve(Optional<Snapshot> given) {
    Route route = LearningRoute.ofConvexPart(fit.problem(), fit.context().settings());
    boolean byNewton = route == Route.NEWTON_ON_KINK;
    // A model that is only a start needs no proof.
    boolean isStart = !fit.certifier().writesModel();
    Snapshot start = given.orElseGet(() -> startFromSample(byNewton));
    StageLoop loop = fit.newLoop();
    if (byNewton) {
      Snapshot searched = afterSearchForConflict(start);
      if (endsAtConflict(loop)) {
        return loop.result(route, LearningCertifier.OVERFLOW);
      }
      KinkNewton newton = new KinkNewton(fit, searched);
      loop.run(newton, at -> isStart && newton.steps() >= MAX_NESTED_ITERATIONS);
    } else {
      GroupStages.run(fit, start, loop, now -> isStart && isGoodStart(now));
    }
    if (!isStart) {
      fit.certifier().writtenModel();
    }
    return loop.result(route, LearningCertifier.OVERFLOW);
  }

  private boolean isGoodStart(StageState<GroupSaddle.Point, double[]> now) {
    return now.k() >= MAX_NESTED_ITERATIONS
        || (GroupStages.isRoughlySolved(now)
            && fit.hasFeasiblePoint()
            && !fit.smoothing().isTooWide(now.pair().x().at(), fit.context().settings()));
  }

  /** The sample is one block in this many; 1 where a sample would not help. */
  private int sampleStride() {
    Settings settings = fit.context().settings();
    if (Route.needsOuterLoop(settings)
        || !fit.problem().keepsJacobian()
        || settings.maxPasses() < 3) {
      return 1;
    }
    TrainingSet data = fit.problem().data();
    long enoughRows = Math.max(30_000, 500L * data.scaling().features().size());
    return (int)
        Math.min(
            32, Math.min(data.statistics().blocks() / 16, data.statistics().rows() / enoughRows));
  }

  /** Solves roughly on a sample, if the data is large. Its reads count as fractions of a pass. */
  private Snapshot startFromSample(boolean byNewton) {
    LearningProblem problem = fit.problem();
    Snapshot cold = problem.coldStart();
    int stride = sampleStride();
    if (stride < MIN_STRIDE || (byNewton && mayConflict())) {
      return cold;
    }
    Budget part = fit.context().budget().part(Math.min(1.5, 20.0 / stride));
    CertifiedFit sample =
        CertifiedFit.nested(
            problem,
            fit.context().settings().withTolerance(byNewton ? 1e-2 : 1e-3),
            part,
            new LearningOracle(problem, fit.smoothing(), part, stride));
    try {
      Snapshot end =
          byNewton
              ? sample.newLoop().run(new KinkNewton(sample, cold)).asStart()
              : GroupStages.run(
                  sample,
                  cold,
                  sample.newLoop(),
                  now -> now.k() >= MAX_SAMPLE_ITERATIONS || GroupStages.isRoughlySolved(now));
      // A conflict among the sample's rows says nothing about all rows.
      return sample.certificate().isGivenUp() ? problem.coldStart() : end;
    } catch (LearningOracle.GroupMissing sampleLacksAGroup) {
      return problem.coldStart();
    }
  }

  /** Without offsets, the constant model meets every score gap that is not negative. */
  private boolean mayConflict() {
    LearningSpec spec = fit.problem().spec();
    boolean hasOffset = fit.problem().data().statistics().inputs().offset() != null;
    return spec.constraints().stream()
        .anyMatch(
            constraint ->
                !constraint.type().isGap()
                    || constraint.atMost() < 0
                    || hasOffset
                    || !spec.bounds().isEmpty());
  }

  /**
   * Newton's steps cannot show a conflict. It does not depend on the objective, so it is first
   * sought under that of the groups, until the constraints are all but met. Returns where that
   * ended.
   */
  public Snapshot afterSearchForConflict(Snapshot start) {
    if (!mayConflict()) {
      return start;
    }
    CertifiedFit search =
        CertifiedFit.nested(
            fit.problem(),
            fit.context().settings(),
            fit.context().budget().sparing(1),
            fit.oracle());
    Snapshot end =
        GroupStages.run(
            search,
            start,
            search.newLoop(),
            now ->
                now.k() >= MAX_NESTED_ITERATIONS
                    || search.hasFeasiblePoint()
                    || GroupStages.isRoughlySolved(now));
    fit.certificate().adoptConflictOf(search.certificate());
    return end;
  }

  /**
   * Whether that search has proved a conflict. Its nearest point is then the answer, and gets the
   * trace's one line.
   */
  public boolean endsAtConflict(StageLoop loop) {
    if (fit.certificate().best().isEmpty()) {
      return false;
    }
    if (fit.certifier().writesModel()) {
      fit.certifier().writtenModel();
    }
    loop.record(0);
    return true;
  }
}
