package io.ipds.problems.learning.risk.methods;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.CertifiedLagrangian;
import io.ipds.problems.learning.groups.GroupSaddle;
import io.ipds.problems.learning.groups.QuadraticStep;
import io.ipds.problems.learning.pass.HessianSample;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.risk.Risk;
import io.ipds.problems.learning.risk.RowVector;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.risk.RowWeights;
import io.ipds.problems.learning.risk.SmoothedRows;
import io.ipds.problems.learning.risk.Smoothing;
import io.ipds.solver.Certificate;
import io.ipds.solver.IterativeMethod;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.outer.Ipds;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Minimises the smoothed primal function (2.7) of an objective with a multiplier for each row, by
 * Newton's method in x and the threshold, while rho falls. Each step is a quadratic model under the
 * constraints' tangents, which IPDS solves with no data, and costs one pass and one round. A step
 * that does not lower the Lagrangian is shortened on stored scores, and costs another pass.
 */
final class RowNewton implements IterativeMethod<RowNewton.State> {

  /** The last smoothing takes this share of the gap that the tolerances allow. */
  private static final double LAST_GAP = 0.25;

  /**
   * The smoothing's first gap from a warm start, as a share of the mean loss. From a cold one it is
   * all of it.
   */
  private static final double WARM_GAP = 0.01;

  /**
   * A Hessian that cannot be rescaled is no good if the weights were off by more than this factor.
   */
  private static final double MAX_WEIGHT_ERROR = 4;

  private static final int PASSES_OF_A_PROOF = 4;

  /** Once the steps promise next to nothing, a proof is tried after the first of every so many. */
  private static final int STEPS_BETWEEN_PROOFS = 3;

  /** The solve is given up after this many such steps. */
  private static final int MAX_IDLE_STEPS = 12;

  /** A kinked loss's smoothing keeps above this share of the gap that the risk's barrier leaves. */
  private static final double KINK_BELOW_BARRIER = 0.02;

  /** How much is known of the start. */
  enum Start {
    COLD,
    WARM,
    SAVED
  }

  /**
   * Where the steps stand.
   *
   * @param point empty if the first pass has ended the solve, or if its losses overflow
   * @param multipliers those of the rows, if the first pass or a proof has just used some
   */
  record State(Optional<SmoothedPoint> point, Optional<RowVector> multipliers) {}

  private final CertifiedFit fit;
  private final LearningProblem problem;
  private final LearningOracle oracle;
  private final SolveContext context;
  private final Risk risk;
  private final SmoothedRows rows;
  private final Snapshot start;
  private final Start kind;

  /** How many steps in a row have promised next to nothing. */
  private int idle;

  private boolean hasOverflowed;

  /** The estimated gap of the smoothed problem. */
  private double residual = Double.POSITIVE_INFINITY;

  RowNewton(CertifiedFit fit, RowVectorStore store, Snapshot start, Start kind) {
    this.fit = fit;
    problem = fit.problem();
    oracle = fit.oracle();
    context = fit.context();
    risk = problem.spec().risk().orElseThrow();
    rows = new SmoothedRows(store, risk);
    this.start = start;
    this.kind = kind;
  }

  @Override
  public SolveContext context() {
    return context;
  }

  @Override
  public Certificate certificate() {
    return fit.certificate();
  }

  /** CVaR is smoothed by a barrier. A risk with a penalty ends with a rho of 0. */
  private boolean hasBarrier() {
    return risk.isCvar();
  }

  private double lastGap(double objective) {
    return Math.max(LAST_GAP * context.settings().allowed(objective), 1e-15 * objective + 1e-100);
  }

  @Override
  public State start() {
    Pass pass = oracle.pass(start.x(), start.multipliers(), false);
    SmoothedRows.Point first = rows.first(pass);
    LagrangianEvaluation plain =
        oracle.evaluation(
            start.x(),
            start.multipliers(),
            pass,
            first.weighted().sums(),
            Optional.of(first.weighted()));
    fit.certifier().offerPass(plain, oracle.lastCurvature());
    fit.certifier().offerPoint(plain, first.maxLoss());
    return isFinished() || !Double.isFinite(first.maxLoss())
        ? new State(Optional.empty(), Optional.of(first.weighted().q()))
        : new State(Optional.of(smoothed(first)), Optional.empty());
  }

  /** Reads the start again, now that its losses tell the first rho and threshold. */
  private SmoothedPoint smoothed(SmoothedRows.Point first) {
    double meanLoss = first.settled().risk();
    double gap =
        switch (kind) {
          case COLD -> meanLoss;
          case WARM -> WARM_GAP * meanLoss;
          case SAVED -> rows.gapOfSaved(first);
        };
    double rho =
        kind == Start.COLD || hasBarrier()
            ? risk.firstSmoothing(Math.max(gap, lastGap(meanLoss)), first.maxLoss())
            : 0;
    return read(start.x(), start.multipliers(), first, rho, rows.threshold(first, rho), 1);
  }

  @Override
  public Optional<State> step(State now) {
    SmoothedPoint from = now.point().orElseThrow();
    LagrangianEvaluation end;
    try {
      end = QuadraticStep.from(from.model(), problem, context);
    } catch (ArithmeticException modelOverflows) {
      // The best point so far is still an answer, with its true gap.
      hasOverflowed = true;
      return Optional.of(new State(now.point(), Optional.empty()));
    }
    SmoothedPoint next = isFinished() ? from : narrowed(move(from, end));
    boolean triesProof = idle % STEPS_BETWEEN_PROOFS == 1 && !isFinished();
    return Optional.of(
        new State(Optional.of(next), triesProof ? Optional.of(prove(next)) : Optional.empty()));
  }

  @Override
  public boolean isStuck(State now) {
    return hasOverflowed
        || idle > MAX_IDLE_STEPS
        || now.point().filter(SmoothedPoint::hasModel).isEmpty();
  }

  @Override
  public double rho(State now) {
    return now.point().map(SmoothedPoint::rho).orElse(0.0);
  }

  @Override
  public Snapshot snapshot(State now, String folder) {
    SmoothedPoint at = now.point().orElseThrow();
    rows.store().save(at.rows().weighted().q(), folder);
    return new Snapshot(context.budget().cost().iterations(), at.x(), at.model().lambda(), folder);
  }

  /** The row multipliers to write, once the steps have ended. */
  RowVector multipliers(State end) {
    return end.multipliers()
        .or(() -> end.point().filter(SmoothedPoint::hasModel).map(this::multipliersAt))
        .orElseGet(rows.store()::ones);
  }

  /** Step 1 around the tracked weights, which gives them the mean 1 and moves them little. */
  private RowVector multipliersAt(SmoothedPoint at) {
    return rows.store()
        .respond(
            at.rows().weighted().q(),
            at.rows().weighted().losses(),
            (hasBarrier() ? 1e-2 : 1e3) * objective(at) + 1e-100);
  }

  private SmoothedPoint read(
      double[] x,
      double[] lambda,
      SmoothedRows.Point base,
      double rho,
      double threshold,
      double length) {
    Pass pass = oracle.pass(x, lambda, true);
    SmoothedRows.Point read =
        rows.read(pass, base, new Smoothing(risk.smoothed(rho), threshold), length);
    HessianSample sample = read.weighted().sums().hessian().orElseThrow();
    if (Double.isFinite(read.settled().risk()) && !hasLossMultiplier(lambda)) {
      sample.scale(read.settled().factor());
    }
    LagrangianEvaluation at =
        oracle.evaluation(x, lambda, pass, read.weighted().sums(), Optional.of(read.weighted()));
    double value = rho > 0 ? Math.min(read.exactRisk(), read.maxLoss()) : read.settled().risk();
    fit.certifier().offerPass(at, oracle.lastCurvature());
    fit.certifier().offerPoint(at, value);
    return SmoothedPoint.of(read, rho, value, at, sample, problem.data().scaling());
  }

  private boolean hasLossMultiplier(double[] lambda) {
    return IntStream.range(1, lambda.length)
        .anyMatch(j -> lambda[j] > 0 && !problem.functions().rowFunction(j).isLinear());
  }

  private double objective(SmoothedPoint at) {
    return at.model().values()[0] + problem.regulariser().value(at.x());
  }

  /** Lowers the smoothing of a kinked loss if that is due, and reads the point again under it. */
  private SmoothedPoint narrowed(SmoothedPoint now) {
    if (isFinished()
        || !now.hasModel()
        || !oracle.smoothing().isDue(now.model(), residual, context.settings())) {
      return now;
    }
    oracle.smoothing().narrow();
    idle = 0;
    return read(
        now.x(), now.model().lambda(), now.rows(), now.rho(), now.rows().settled().threshold(), 1);
  }

  /** Goes to the model's minimum under a lower rho, or part of the way if that is no descent. */
  private SmoothedPoint move(SmoothedPoint now, LagrangianEvaluation end) {
    double[] step = Doubles.minus(end.point(), now.x());
    double promise = now.promise(step);
    double lastGap = lastGap(objective(now));
    residual =
        Math.max(promise, hasBarrier() ? KINK_BELOW_BARRIER * risk.maxWeight() * now.rho() : 0);
    // Without a barrier, each pass proves its own bound until rounding takes over.
    idle =
        now.rho() <= (hasBarrier() ? 1.01 * lastGap / risk.maxWeight() : 0)
                && promise < (hasBarrier() ? 1 : 1e-6) * lastGap
                && !oracle.smoothing().isTooWide(now.model(), context.settings())
            ? idle + 1
            : 0;
    double rho = risk.nextSmoothing(now.rho(), promise, lastGap);
    double threshold = now.thresholdAfter(step);
    // The barrier's tracked weights carry the threshold along as rho falls. The entropy's must be
    // moved.
    double moved =
        hasBarrier() || rho == now.rho()
            ? 0
            : rows.threshold(now.rows(), rho) - now.rows().settled().threshold();
    SmoothedPoint trial = read(end.point(), end.lambda(), now.rows(), rho, threshold + moved, 1);
    StoredLineSearch line = new StoredLineSearch(problem, rows, now, trial);
    if (isUsable(trial) && line.acceptsTrial()) {
      return trial;
    }
    if (isFinished()) {
      return now;
    }
    Optional<StoredLineSearch.Found> found =
        line.search(oracle.pass(trial.x(), end.lambda(), false), threshold);
    if (found.isEmpty()) {
      // The same step would come again, so one last proof is tried.
      idle = MAX_IDLE_STEPS + 1;
      return now;
    }
    double length = found.get().length();
    return read(
        Doubles.mix(length, trial.x(), now.x()),
        Doubles.mix(Math.max(length, 0.5), end.lambda(), now.model().lambda()),
        now.rows(),
        now.rho(),
        found.get().threshold(),
        length);
  }

  private boolean isUsable(SmoothedPoint at) {
    return at.hasModel()
        && (Math.abs(Math.log(at.rows().settled().factor())) < Math.log(MAX_WEIGHT_ERROR)
            || (problem.hasExactHessian() && !hasLossMultiplier(at.model().lambda())));
  }

  /**
   * Step 3 under {@link #multipliersAt} the point, for the bound. The weights that respond to a
   * pass's own losses are so stiff that the rounding of the scores can spoil theirs.
   */
  private RowVector prove(SmoothedPoint at) {
    rows.retain(at.rows());
    RowVector multipliers = multipliersAt(at);
    CertifiedFit proof = fit.inStep(context.settings(), context.budget().part(PASSES_OF_A_PROOF));
    GroupSaddle saddle =
        new GroupSaddle(
            problem,
            new CertifiedLagrangian(proof).under(new RowWeights(rows.store(), multipliers)),
            proof.context(),
            new Snapshot(at.x(), at.model().lambda()));
    Ipds.solveNested(saddle, now -> now.k() >= PASSES_OF_A_PROOF);
    return multipliers;
  }
}
