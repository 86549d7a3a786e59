package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.solver.Certificate;
import io.ipds.solver.IterativeMethod;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.inner.Hessian;
import io.ipds.solver.inner.QuasiNewton;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;

/**
 * Searches for the model with the fewest errors that meets the rates. That is no convex problem, so
 * it is approached by convex {@link RateStage}s. They first find the prices, then polish the model,
 * and last bring the counts inside their bounds. Nothing here is proved.
 */
final class RateSearch implements IterativeMethod<RateSearch.Position> {
  /** The search smooths nothing, and the trace shows this. */
  static final double RHO = 1;

  /** In their order, each with the most stages that it may take. */
  enum Phase {
    PRICING(10),
    POLISHING(8),
    REPAIRING(20);

    private final int maxStages;

    Phase(int maxStages) {
      this.maxStages = maxStages;
    }
  }

  /** How many stages the present phase has had. */
  record Position(Phase phase, int stages) {}

  private static final int MAX_PASSES_OF_A_STAGE = 8;

  /**
   * Pricing ends once a stage would change the costs by less than the first share, and the scores
   * by less than the second.
   */
  private static final double SETTLED_COSTS = 0.04;

  private static final double SETTLED_SCORES = 0.1;

  /** The first repairs also use up the room that a priced constraint has left. */
  private static final int PUSHING_REPAIRS = 2;

  /**
   * A model that meets the rates is good enough within this share of the errors that a repair
   * promises.
   */
  private static final double GOOD_ENOUGH = 1e-3;

  /**
   * A stage aims this share of its bound inside each convex constraint, so that a rough solve meets
   * it.
   */
  private static final double CONVEX_MARGIN = 1e-4;

  private final LearningProblem problem;
  private final SolveContext context;
  private final PricedOracle oracle;
  private final QuasiNewton model;
  private final Certificate certificate;
  private Polisher polisher;

  private PricedOracle.Reading at;
  private Hessian hessian;
  private RatePrices prices;
  private RateCandidates candidates;
  private double[] convexMultipliers;
  private double[] convexMargins;

  /**
   * By term: see {@link RateCuts}. It falls where a repair jumps over a window, and grows where one
   * has no effect.
   */
  private double[] reach;

  /**
   * Makes the first pass, with no prices. The context must have the adaptive schedule and the
   * deterministic method. After each stage the certificate has the best model so far.
   */
  RateSearch(
      LearningProblem problem, SolveContext context, Certificate certificate, Snapshot start) {
    this.problem = problem;
    this.context = context;
    this.certificate = certificate;
    polisher = new Polisher(start.x().length);
    model = problem.newSubsolver();
    oracle = new PricedOracle(problem, LearningOracle.ofAllRows(problem, false, context.budget()));
    convexMultipliers = start.multipliers();
    convexMargins = new double[convexMultipliers.length];
    at = oracle.read(start.x(), convexMultipliers, oracle.plainCosts(), true);
    hessian = at.fit().hessian().orElseGet(() -> Hessian.identity(start.x().length));
    RateTerms terms = RateTerms.of(problem.spec(), problem.data().groups(), at.sums());
    prices = RatePrices.none(terms, at.sums().fit().weight(0));
    candidates = new RateCandidates(problem, context.settings(), terms, convexMargins, at);
    reach = Doubles.filled(terms.size(), 1);
    certificate.revise(candidates.best().get(0).asCandidate());
  }

  RateCandidates candidates() {
    return candidates;
  }

  RatePrices prices() {
    return prices;
  }

  RateTerms terms() {
    return prices.terms();
  }

  PricedOracle.Reading reading() {
    return at;
  }

  /** The convex functions' multipliers, in errors like the prices. */
  double[] convexPrices() {
    double factor = stages().cuts().pricePerMultiplier();
    return Doubles.of(convexMultipliers.length, j -> j == 0 ? 1 : factor * convexMultipliers[j]);
  }

  /** Goes on from another point, under other prices. */
  void moveTo(double[] x, double[] byCut) {
    if (!context.budget().isSpent()) {
      prices = prices.with(byCut);
      model.disturb(1);
      arrive(x, convexMultipliers, true);
    }
  }

  /** Goes on under other margins, and forgets the candidates so far. */
  void aimAt(RateTerms terms, double[] ofConvexFunctions) {
    convexMargins = ofConvexFunctions;
    prices = new RatePrices(terms, prices.weight(), prices.byCut());
    candidates = new RateCandidates(problem, context.settings(), terms, convexMargins, at);
  }

  @Override
  public SolveContext context() {
    return context;
  }

  @Override
  public Certificate certificate() {
    return certificate;
  }

  /** No proof ends the search. */
  @Override
  public boolean isFinished() {
    return context.budget().isSpent();
  }

  /** It begins at the present reading, so it can be run again under other margins. */
  @Override
  public Position start() {
    Arrays.fill(reach, 1);
    moveThresholdIfFar();
    polisher = new Polisher(at.point().length);
    return new Position(Phase.PRICING, 0);
  }

  @Override
  public boolean tracesStart() {
    return false;
  }

  /** Runs a stage of the first phase that still needs one. */
  @Override
  public Optional<Position> step(Position now) {
    for (Phase phase : EnumSet.range(now.phase(), Phase.REPAIRING)) {
      int done = phase == now.phase() ? now.stages() : 0;
      if (done < phase.maxStages && !isFinished() && runStage(phase, done)) {
        certificate.revise(candidates.best().get(0).asCandidate());
        return Optional.of(new Position(phase, done + 1));
      }
    }
    return Optional.empty();
  }

  /** Returns false if the phase needs no more stages. */
  private boolean runStage(Phase phase, int number) {
    return switch (phase) {
      case PRICING -> price();
      case POLISHING -> polish();
      case REPAIRING -> repair(number);
    };
  }

  private boolean polish() {
    Optional<RateStage> next = polisher.next(stages(), prices);
    next.ifPresent(stage -> solveAndRead(stage, true));
    return next.isPresent();
  }

  @Override
  public Snapshot snapshot(Position now, String folder) {
    return new Snapshot(context.budget().cost().iterations(), at.point(), prices.byCut(), "");
  }

  @Override
  public double rho(Position now) {
    return RHO;
  }

  private RateStages stages() {
    return new RateStages(
        problem,
        new RateCuts(terms(), at, problem.data().scaling(), hessian, reach),
        hessian,
        convexMultipliers,
        Doubles.of(
            convexMargins.length,
            j -> convexMargins[j] + CONVEX_MARGIN * Math.abs(problem.functions().bound(j))));
  }

  private PricedOracle.Reading read(double[] x, double[] lambda, boolean withHessian) {
    PricedOracle.Reading reading =
        oracle.read(x, lambda, prices.costs(oracle.plainCosts()), withHessian);
    candidates.offer(reading);
    hessian = reading.fit().hessian().orElse(hessian);
    return reading;
  }

  private void arrive(double[] x, double[] lambda, boolean withHessian) {
    PricedOracle.Reading next = read(x, lambda, withHessian);
    if (Double.isFinite(next.fit().value())) {
      at = next;
      convexMultipliers = lambda;
    }
  }

  /** For a stage that reads no data itself. */
  private void solveAndRead(RateStage stage, boolean withHessian) {
    LagrangianEvaluation end = stage.solve(context);
    arrive(end.point(), Arrays.copyOf(end.lambda(), convexMultipliers.length), withHessian);
  }

  /**
   * A stage moves the scores only so far, but the bins show at once where a recall or a precision
   * is met.
   */
  private void moveThresholdIfFar() {
    RateCandidates.Counted best =
        new RateCandidates(
                problem, context.settings(), terms().largestWithFixedBounds(), convexMargins, at)
            .withBestThreshold(at);
    double selected = Rate.SELECTION.of(best.confusion(0));
    if (terms().largestWithFixedBounds().excess(at::confusion) > 0
        && Math.abs(best.x()[0] - at.point()[0]) > StagePlanner.TRUST * at.sums().deviation()
        && selected > 0
        && selected < 1) {
      moveTo(best.x(), prices.byCut());
    }
  }

  /** Moves the prices and the model together. */
  private boolean price() {
    List<PricedOracle.Reading> readings = new ArrayList<>();
    RateStages stages = stages();
    RateStage stage =
        hessian.isComplete()
            ? stages.newton(prices.asMultipliers(stages.cuts()))
            : onData(readings);
    RatePrices next = prices.toward(stages.cuts(), stage.cutMultipliers());
    double change = prices.distance(next, at.sums());
    if (change <= SETTLED_COSTS
        && !stage.plan().isPartial()
        && stage.bend() < at.bendOf(SETTLED_SCORES)) {
      return false;
    }
    if (hessian.isComplete()) {
      prices = change > SETTLED_COSTS / 2 ? next : prices;
      solveAndRead(stage, true);
      return true;
    }
    if (change > SETTLED_COSTS) {
      moveTo(at.point(), next.byCut());
      stage = onData(readings);
    }
    LagrangianEvaluation end =
        stage.solve(
            SolveContext.nested(context.settings(), context.budget().part(MAX_PASSES_OF_A_STAGE)));
    boolean moved = !Arrays.equals(end.point(), at.point());
    convexMultipliers = Arrays.copyOf(end.lambda(), convexMultipliers.length);
    at = readingAt(end.point(), readings).orElse(at);
    return moved;
  }

  /** The stage keeps its passes in {@code readings}. */
  private RateStage onData(List<PricedOracle.Reading> readings) {
    readings.clear();
    readings.add(at);
    RateStages stages = stages();
    return stages.onData(
        (x, lambda, withHessian) -> {
          if (readingAt(x, readings).isEmpty()) {
            readings.add(read(x, lambda, withHessian));
          }
          return readingAt(x, readings).orElseThrow().fit();
        },
        model,
        prices.asMultipliers(stages.cuts()));
  }

  private static Optional<PricedOracle.Reading> readingAt(
      double[] x, List<PricedOracle.Reading> readings) {
    return readings.stream().filter(reading -> Arrays.equals(reading.point(), x)).findFirst();
  }

  /**
   * Goes to the nearest point at which the linearised counts are inside their bounds, each time
   * with more room to spare.
   */
  private boolean repair(int number) {
    RateStages stages = stages();
    RateCuts before = stages.cuts();
    boolean pushes = number < PUSHING_REPAIRS;
    RateStage stage =
        stages.proximal(
            new double[at.point().length],
            pushes ? prices.asMultipliers(before) : new double[before.count()],
            Math.max(1, (1 + number) / 2.0));
    double gain = Doubles.dot(before.combined(prices.byCut()), stage.plan().step());
    RateCandidates.Counted now = candidates.counted(at);
    RateCandidates.Counted best = candidates.best().get(0);
    if (best.excess() == 0
        && (best.error() <= (1 + GOOD_ENOUGH) * (now.error() - gain)
            || (now.excess() == 0 && !pushes))) {
      return false;
    }
    solveAndRead(stage, stage.plan().isPartial());
    RateCuts after = stages().cuts();
    for (int j = 0; j < after.count(); j++) {
      RateWindow window = stage.plan().windows().get(j / 2);
      double excess = before.value(j, window);
      if (excess > 1e-12) {
        double factor =
            after.value(RateCuts.otherEnd(j), window) > 1e-12
                ? 0.5
                : after.value(j, window) > 0.7 * excess ? 1.6 : 1;
        reach[j / 2] = Doubles.clip(factor * reach[j / 2], 0.01, 8);
      }
    }
    return true;
  }
}
