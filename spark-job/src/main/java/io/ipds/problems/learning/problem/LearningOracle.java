package io.ipds.problems.learning.problem;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.pass.HessianSample;
import io.ipds.problems.learning.pass.Pass;
import io.ipds.problems.learning.pass.PassSums;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.risk.RowWeights;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.RowFunction;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.solver.Budget;
import io.ipds.solver.inner.Stripes;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The primal and dual oracles of a learning problem: turns a point and multipliers into passes. */
public final class LearningOracle {

  private final TrainingSet data;
  private final KinkSmoothing smoothing;
  private final GroupFunctions functions;
  private final Regulariser regulariser;
  private final Budget budget;
  private final int stride;
  private final boolean keepsJacobian;

  /**
   * The gradients of the groups' linear functions, which never change; null until the first pass.
   */
  private double @Nullable [][] linearGradients;

  /** The last Hessian's importance, for each unit of the losses' multipliers. */
  private double importance;

  /** Where the last step began and ended. */
  private double[] stepFrom = new double[0];

  private double[] stepTo = new double[0];

  private @Nullable LagrangianEvaluation lastEvaluation;
  private @Nullable SampledCurvature lastCurvature;

  /** A sample of the blocks holds no row of some group. */
  public static final class GroupMissing extends RuntimeException {
    private static final long serialVersionUID = 1;

    GroupMissing() {
      super("a group has no rows among those read: the data changed while it was being solved");
    }
  }

  /** Reads one in every {@code stride} blocks. */
  public LearningOracle(
      LearningProblem problem, KinkSmoothing smoothing, Budget budget, int stride) {
    data = problem.data();
    this.smoothing = smoothing;
    functions = problem.functions();
    regulariser = problem.regulariser();
    this.budget = budget;
    this.stride = stride;
    keepsJacobian = problem.keepsJacobian();
    double curvature = smoothing.loss().typicalCurvature(data.statistics().label().mean());
    importance = curvature * data.scaling().hessianPattern().headSize() / 2 / stride;
  }

  public KinkSmoothing smoothing() {
    return smoothing;
  }

  public Optional<LagrangianEvaluation> lastEvaluation() {
    return Optional.ofNullable(lastEvaluation);
  }

  public Optional<SampledCurvature> lastCurvature() {
    return Optional.ofNullable(lastCurvature);
  }

  public boolean readsAllRows() {
    return stride == 1;
  }

  /** The pass that gives the Lagrangian at x. */
  public Pass pass(double[] x, double[] lambda, boolean withHessian) {
    RowFunction[] byGroup = functions.rowFunctions();
    int[] slot = new int[keepsJacobian ? byGroup.length : 0];
    for (int g = 0, next = 0; g < slot.length; g++) {
      slot[g] =
          g < functions.usedGroups() && (!byGroup[g].isLinear() || linearGradients == null)
              ? next++
              : -1;
    }

    double[] factors = Doubles.times(stride, functions.factors(lambda));
    Pass plain =
        Pass.at(
            data.layout(),
            smoothing.loss(),
            x,
            new Pass.Plan(factors, byGroup, slot),
            new Pass.Part(0, 1, stride));
    if (!withHessian) {
      return plain;
    }
    Pass pass =
        plain.withHessian(
            data.statistics().rows() / stride, importance * lossMass(lambda) * stride);
    return shortensStep(x) ? pass.shorteningStep() : pass;
  }

  private boolean shortensStep(double[] x) {
    if (stepFrom.length == 0) {
      return false;
    }
    double[] step = Doubles.minus(stepTo, stepFrom);
    double[] part = Doubles.minus(x, stepFrom);
    return Doubles.norm(part) < Doubles.norm(step)
        && Doubles.dot(step, part) > (1 - 1e-9) * Doubles.norm(step) * Doubles.norm(part);
  }

  private double lossMass(double[] lambda) {
    return IntStream.range(0, lambda.length)
        .filter(j -> !functions.rowFunction(j).isLinear())
        .mapToDouble(j -> lambda[j])
        .sum();
  }

  /** Runs a pass as the next round. */
  public <R> R run(Task<Block, R> pass) {
    return data.blocks().reduce("pass " + (1 + (long) budget.cost().passes()), pass);
  }

  public LagrangianEvaluation read(
      double[] x, double[] lambda, Optional<RowWeights> weights, boolean withHessian) {
    Pass pass = pass(x, lambda, withHessian);
    Optional<RowVectorStore.Weighted> rows = weights.map(by -> by.read(pass));
    PassSums sums = rows.map(RowVectorStore.Weighted::sums).orElseGet(() -> run(pass));

    return evaluation(x, lambda, pass, sums, rows);
  }

  /** Charges a pass that has been run, and puts its sums in the solver's terms. */
  public LagrangianEvaluation evaluation(
      double[] x,
      double[] lambda,
      Pass pass,
      PassSums sums,
      Optional<RowVectorStore.Weighted> rows) {
    budget.chargeRead(sums.rows(), data.statistics().rows(), true, true);
    stepFrom = pass.shortensStep() ? stepFrom : stepTo;
    stepTo = x;
    double[] values = functions.values(sums);
    rows.ifPresent(found -> values[0] -= found.penalty());
    if (IntStream.range(0, functions.usedGroups()).anyMatch(g -> sums.weight(g) == 0)) {
      throw new GroupMissing();
    }
    Optional<HessianSample> sample = sums.hessian().filter(h -> Double.isFinite(h.importance()));
    sample
        .filter(h -> h.importance() > 0)
        .ifPresent(
            h ->
                importance = Math.min(30 * importance, h.importance() / lossMass(lambda) / stride));
    double[][] jacobian = keepsJacobian ? jacobian(sums, pass.plan().slot()) : new double[0][];
    double[] gradient =
        keepsJacobian
            ? LagrangianEvaluation.combine(jacobian, lambda)
            : sums.gradient(data.scaling(), 0, 1);
    sample.ifPresent(
        h -> lastCurvature = new SampledCurvature(h, pass.hessianChances().least(), x, lambda));
    lastEvaluation =
        new LagrangianEvaluation(
            x,
            lambda,
            values,
            IntStream.range(0, functions.usedGroups()).mapToObj(sums::tangents).toList(),
            smoothing.rho(),
            gradient,
            jacobian,
            sample.map(h -> h.finish(data.scaling(), regulariser.forHessian())),
            rows);
    return lastEvaluation;
  }

  private double[][] jacobian(PassSums sums, int[] slot) {
    double[][] byGroup = new double[functions.usedGroups()][];
    for (int g = 0; g < byGroup.length; g++) {
      byGroup[g] =
          slot[g] >= 0
              ? sums.gradient(data.scaling(), slot[g], 1 / sums.weight(g))
              : Objects.requireNonNull(linearGradients)[g];
    }
    linearGradients = byGroup;
    return functions.jacobian(byGroup);
  }

  /** The Lagrangian in stripes, each a slice of every block, so that one round reads one stripe. */
  public Stripes stripes(double[] lambda, Optional<RowWeights> weights, int count) {
    Pass.Plan plan = new Pass.Plan(functions.factors(lambda), functions.rowFunctions(), new int[0]);
    return new Stripes() {
      @Override
      public int count() {
        return count;
      }

      @Override
      public double[] gradient(int i, double[] u) {
        Pass pass = Pass.at(data.layout(), smoothing.loss(), u, plan, new Pass.Part(i, count, 1));
        PassSums sums =
            weights
                .map(by -> by.readStripe(pass))
                .orElseGet(() -> data.blocks().reduce("sampled stripe", pass));
        budget.chargeRead(sums.rows(), data.statistics().rows(), true, false);
        return sums.gradient(data.scaling(), 0, 1);
      }
    };
  }

  /** One that reads every block, and no sample of them. */
  public static LearningOracle ofAllRows(LearningProblem problem, boolean isWarm, Budget budget) {
    return new LearningOracle(problem, new KinkSmoothing(problem, isWarm), budget, 1);
  }
}
