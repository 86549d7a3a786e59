package io.ipds.problems.program.interior;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.KktMatrix;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.RowSide;
import io.ipds.solver.inner.Mehrotra;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Mehrotra's interior point method within the proximal method of multipliers. Each step is one
 * Newton step on the Lagrangian plus mu |x - centre|^2 / 2, which makes it strongly convex. The
 * multipliers are smoothed as in (2.7), by a barrier and by a ridge around their own centre. Both
 * centres then move to the new point, and all three weights fall. The caller must prove whatever it
 * claims of the iterates.
 */
public final class ProximalNewton {
  /**
   * The ridge is the geometric mean of the primal and dual proximal weights. Below the least value,
   * pivots get the wrong sign.
   */
  private static final double FIRST_RIDGE = 1e-7;

  private static final double LEAST_RIDGE = 1e-11;

  /** The ridge falls by this factor in each step, since it only stabilises the factor. */
  private static final double RIDGE_FALL = 5;

  /** It rises by this factor for as long as a pivot has the wrong sign. */
  private static final double RIDGE_RISE = 30;

  /** The least shift of the start, which must be strictly inside. */
  private static final double MIN_SHIFT = 1e-4;

  private final ReducedProgram reduced;
  private final ScaledProgram program;
  private final NewtonSystem system;
  private final int[] sign;
  private final boolean[] equality;
  private final int inequalities;
  private final boolean isLinear;

  private double[] x;

  /** By side. An equality's slack stays 0. */
  private double[] lambda;

  private double[] slack;

  private double ridge = FIRST_RIDGE;

  /**
   * The primal weight mu is ridge * balance, and the dual weight is ridge / balance. Whichever of x
   * and the multipliers moves more gets the lighter weight.
   */
  private double balance;

  /** The primal and dual residuals in the maximum norm, before the last step. */
  private double[] residuals = {0, 0};

  private record Direction(double[] x, double[] lambda, double[] slack) {}

  /** For the objective linear.x + x'Qx / 2. The variables' bounds are among the sides. */
  public ProximalNewton(double[] linear, Triplets quadratic, List<RowSide> given) {
    reduced = new ReducedProgram(linear, quadratic, given);
    List<RowSide> sides = reduced.sides;
    program = new ScaledProgram(reduced.linear, reduced.quadratic, sides);
    system = new NewtonSystem(program);
    sign = sides.stream().mapToInt(RowSide::sign).toArray();
    equality = new boolean[sign.length];
    IntStream.range(0, sign.length).forEach(k -> equality[k] = sides.get(k).equality());
    inequalities = (int) sides.stream().filter(side -> !side.equality()).count();
    isLinear = sides.stream().allMatch(side -> side.row().isLinear());
    x = new double[reduced.linear.length];
    lambda = new double[sign.length];
    slack = new double[sign.length];
    start();
  }

  /**
   * Mehrotra's start: a whole step from slacks of the size of a typical bound, shifted well inside.
   */
  private void start() {
    double[] distances =
        IntStream.range(0, sign.length)
            .mapToDouble(k -> Math.abs(program.bound[k]))
            .filter(size -> size > 0)
            .sorted()
            .toArray();
    double unit = distances.length == 0 ? 1 : distances[(distances.length - 1) / 2];
    balance = 1 / unit;
    for (int k = 0; k < sign.length; k++) {
      // A far bound would pull the point toward it.
      slack[k] = equality[k] ? 0 : Math.max(unit, sign[k] * program.bound[k]);
      lambda[k] = equality[k] ? 0 : unit / slack[k];
    }
    Linearisation here = new Linearisation();
    Direction step = here.direction(Mehrotra.predictor(lambda, slack));
    x = step.x();
    lambda = Doubles.plus(lambda, 1, step.lambda());
    slack = Doubles.plus(slack, 1, step.slack());
    double[] s = shiftedInside(slack, MIN_SHIFT * unit);
    double[] z = shiftedInside(lambda, MIN_SHIFT);
    double products = Doubles.dot(s, z);
    slack = shifted(s, 0.5 * products / ofInequalities(z).sum());
    lambda = shifted(z, 0.5 * products / ofInequalities(s).sum());
  }

  private DoubleStream ofInequalities(double[] values) {
    return IntStream.range(0, values.length).filter(k -> !equality[k]).mapToDouble(k -> values[k]);
  }

  /** Mehrotra's shift: one and a half times the most negative entry. */
  private double[] shiftedInside(double[] values, double minShift) {
    return shifted(values, Math.max(minShift, -1.5 * ofInequalities(values).min().orElse(0)));
  }

  private double[] shifted(double[] values, double shift) {
    return Doubles.of(values.length, k -> equality[k] ? values[k] : values[k] + shift);
  }

  public double[] point() {
    return reduced.wholePoint(program.originalPoint(x));
  }

  public double[] multipliers() {
    return reduced.wholeMultipliers(program.originalMultipliers(lambda));
  }

  /** Whether a side seems active: its multiplier exceeds its slack. */
  public boolean binds(int side) {
    int k = reduced.placeOfSide(side);
    return k >= 0 && (equality[k] || lambda[k] > slack[k]);
  }

  /** The barrier's weight, which is the paper's rho. */
  public double rho() {
    return inequalities == 0 ? 0 : Doubles.dot(slack, lambda) / inequalities;
  }

  /** The complementarity gap, in the objective's units. */
  public double gap() {
    return rho() * inequalities / program.costScale;
  }

  /** The smoothing rho, and the primal and dual residuals. */
  public double[] errors() {
    return new double[] {Math.max(1e-25, rho()), residuals[0], residuals[1]};
  }

  /** False if no step could be taken. */
  public boolean step() {
    Linearisation here = new Linearisation();
    residuals =
        new double[] {
          Doubles.maxAbs(Doubles.plus(here.values, 1, slack)), Doubles.maxAbs(here.gradient)
        };
    double rho = rho();
    double[] products = Mehrotra.predictor(lambda, slack);
    Direction affine = here.direction(products);
    double primal = Mehrotra.stepLength(1, slack, affine.slack(), equality);
    double dual = Mehrotra.stepLength(1, lambda, affine.lambda(), equality);
    double after =
        Doubles.dot(
                Doubles.plus(slack, primal, affine.slack()),
                Doubles.plus(lambda, dual, affine.lambda()))
            / inequalities;
    double target = Mehrotra.centring(after, rho) * rho;
    double weight = Math.min(primal, dual) < Mehrotra.SHORT_PREDICTOR ? primal * dual : 1;
    Direction step =
        inequalities == 0
            ? affine
            : here.direction(
                Mehrotra.corrector(products, target, weight, affine.lambda(), affine.slack()));
    primal = Mehrotra.stepLength(Mehrotra.TO_BOUNDARY, slack, step.slack(), equality);
    dual = Mehrotra.stepLength(Mehrotra.TO_BOUNDARY, lambda, step.lambda(), equality);
    if (!isLinear) {
      primal = Math.min(primal, dual);
      dual = primal;
    }
    if (!Doubles.finite(step.x())
        || !Doubles.finite(step.lambda())
        || !Doubles.finite(step.slack())) {
      return false;
    }
    x = Doubles.plus(x, primal, step.x());
    slack = Doubles.plus(slack, primal, step.slack());
    lambda = Doubles.plus(lambda, dual, step.lambda());
    ridge = Math.max(LEAST_RIDGE, ridge / RIDGE_FALL);
    double wanted =
        Math.sqrt(Doubles.norm(step.lambda()) / Doubles.norm(step.x()) / (1 + Doubles.maxAbs(x)));
    balance = Double.isFinite(wanted) && wanted > 0 ? Math.sqrt(balance * wanted) : balance;
    return true;
  }

  /** The optimality conditions at the present point, with their factored matrix. */
  private final class Linearisation {
    private final double[] gradient = program.linear.clone();

    /** By side: G, and how much its multiplier moves for each unit of G. */
    private final double[] values = new double[sign.length];

    private final double[] weights = new double[sign.length];

    private final double[] rowWeights = new double[program.rows.size()];
    private final KktMatrix.Factored factored;

    Linearisation() {
      List<RowSide.Gradient> jacobian = program.jacobian(x);
      double[] net = new double[rowWeights.length];
      program.quadratic.addTimes(gradient, 1, x);
      for (int k = 0; k < sign.length; k++) {
        int r = program.rowOf[k];
        ProgramRow row = program.rows.get(r);
        values[k] = sign[k] * row.at(x, program.bound[k]).value();
        net[r] += sign[k] * lambda[k];
      }
      IntStream.range(0, net.length).forEach(r -> jacobian.get(r).addTo(gradient, net[r]));
      KktMatrix.Factored tried = factor(jacobian, net);
      while (!tried.factor().isSound() && ridge < FIRST_RIDGE) {
        ridge *= RIDGE_RISE;
        tried = factor(jacobian, net);
      }
      factored = tried;
    }

    private KktMatrix.Factored factor(List<RowSide.Gradient> jacobian, double[] net) {
      Arrays.fill(rowWeights, 0);
      for (int k = 0; k < sign.length; k++) {
        boolean needsRidge = equality[k] || !program.rows.get(program.rowOf[k]).isVariableBound();
        weights[k] =
            1 / ((equality[k] ? 0 : slack[k] / lambda[k]) + (needsRidge ? ridge / balance : 0));
        rowWeights[program.rowOf[k]] += weights[k];
      }
      return system.factor(jacobian, net, rowWeights, ridge * balance);
    }

    /**
     * The step that changes each product of a slack and its multiplier by this much, to first
     * order.
     */
    Direction direction(double[] products) {
      double[] aim =
          Doubles.of(
              sign.length, k -> values[k] + (equality[k] ? 0 : slack[k] + products[k] / lambda[k]));
      double[] offsets = new double[rowWeights.length];
      for (int k = 0; k < sign.length; k++) {
        offsets[program.rowOf[k]] += sign[k] * weights[k] * aim[k];
      }
      NewtonSystem.Change change = system.solve(factored, rowWeights, gradient, offsets);
      double[] ofLambda =
          Doubles.of(sign.length, k -> sign[k] * change.multipliers()[program.rowOf[k]]);
      for (int k = 1; k < sign.length; k++) {
        int r = program.rowOf[k];
        if (r == program.rowOf[k - 1]) {
          // Two sides share the row's change: solve for the one of less weight, then subtract.
          int light = weights[k] < weights[k - 1] ? k : k - 1;
          ofLambda[light] =
              weights[light]
                  * (sign[light] * (change.multipliers()[r] - offsets[r]) / rowWeights[r]
                      + aim[light]);
          ofLambda[2 * k - 1 - light] += ofLambda[light];
        }
      }
      return new Direction(
          change.point(),
          ofLambda,
          Doubles.of(
              sign.length,
              k -> equality[k] ? 0 : (products[k] - slack[k] * ofLambda[k]) / lambda[k]));
    }
  }
}
