package io.ipds.proofs;

import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.problems.custom.Component;
import io.ipds.problems.custom.ConstrainedProblem;
import io.ipds.problems.custom.Constraint;
import io.ipds.problems.custom.Objective;
import io.ipds.problems.custom.Problem;
import io.ipds.problems.custom.Result;
import io.ipds.problems.custom.SaddleProblem;
import io.ipds.prox.Domain;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.Status;
import io.ipds.testing.TestSpark;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.spark.api.java.JavaRDD;

/**
 * A ridge with hostile numbers, under linear constraints or against an adversary. Its functions
 * round only once.
 */
final class HostileLibrary {
  /** a.x - b, as a constraint, or times lambda as a component. */
  private record Affine(double[] a, double b) implements Constraint, Component {
    Big at(Big[] x) {
      return Big.dot(Big.of(a), x).minus(Big.of(b));
    }

    @Override
    public double value(double[] x) {
      return Doubles.finite(x) ? at(Big.of(x)).toDouble() : Double.NaN;
    }

    @Override
    public void addGradient(double[] x, double factor, double[] sum) {
      Doubles.add(sum, factor, a);
    }

    @Override
    public double value(double[] x, double[] lambda) {
      return lambda[0] * value(x);
    }

    @Override
    public void addPrimalGradient(double[] x, double[] lambda, double[] sum) {
      addGradient(x, lambda[0], sum);
    }

    @Override
    public void addDualGradient(double[] x, double[] lambda, double[] sum) {
      sum[0] += value(x);
    }
  }

  private final double modulus;
  private final double[] centre;
  private final double floor;
  private final List<Affine> pieces = new ArrayList<>();
  private final boolean constrained;
  private final boolean infeasible;

  HostileLibrary(Hostile draw) {
    int size = draw.nextInt(1, 4);
    modulus = draw.scale();
    double offset = draw.offset();
    centre = Doubles.of(size, j -> offset + draw.nextGaussian());
    double far = draw.trouble() ? draw.power(1, 12) : 1;
    double[] planted = Doubles.of(size, j -> centre[j] + far * draw.nextGaussian());
    floor =
        draw.nextInt(3) == 0
            ? Arrays.stream(planted).min().orElseThrow()
            : Double.NEGATIVE_INFINITY;
    for (int i = draw.nextInt(1, 6); i > 0; i--) {
      double scale = draw.scale() / far;
      double[] before =
          pieces.isEmpty() || !draw.trouble() ? new double[0] : pieces.get(pieces.size() - 1).a();
      double apart = draw.pick(0, 1e-15, 1e-12, 1e-8);
      double[] a =
          Doubles.of(
              size,
              j ->
                  before.length == 0
                      ? scale * draw.nextGaussian()
                      : -before[j] * (1 + apart * draw.nextGaussian()));
      pieces.add(
          new Affine(
              a,
              Big.dot(Big.of(a), Big.of(planted))
                  .plus(Big.of(draw.pick(0, 1) * scale))
                  .roundedUp()));
    }
    constrained = draw.nextInt(3) > 0;
    infeasible = constrained && draw.nextInt(4) == 0;
    if (infeasible) {
      pieces.add(
          new Affine(
              Doubles.times(-2, pieces.get(0).a()),
              -2 * (pieces.get(0).b() + 1 + Math.abs(pieces.get(0).b()) / 8)));
    }
  }

  private Big ridge(Big[] x) {
    return Big.sum(x.length, j -> x[j].minus(Big.of(centre[j])).squared()).times(modulus / 2);
  }

  /** Solves and checks. Returns the status. */
  String run() {
    Objective f = Objective.ridge(modulus, centre);
    Domain domain = Domain.box(centre.length, floor, Double.POSITIVE_INFINITY);
    JavaRDD<Affine> rdd = TestSpark.CONTEXT.parallelize(pieces, 1);
    Problem problem =
        constrained
            ? ConstrainedProblem.of(f, domain, rdd)
            : SaddleProblem.of(f, domain, Domain.box(1, -1, 1), rdd).linearInLambda();
    Result result;
    try {
      result = problem.solve(Settings.defaults().withMaxPasses(1000));
    } catch (Refusal refusal) {
      return "refused";
    }
    if (result.status() == Status.INFEASIBLE) {
      assertTrue(
          infeasible && result.conflict().contains("constraint " + (pieces.size() - 1)),
          "infeasible, though the listed constraints hold at the planted point");
      return result.status().label();
    }
    Big count = Big.of(pieces.size());
    if (result.lambda().length > 0) {
      Big[] shares =
          Big.array(
              pieces.size(),
              i ->
                  constrained
                      ? Big.of(result.lambda()[i])
                      : Big.of(result.lambda()[0]).over(count));
      Big[] free =
          Big.array(
              centre.length,
              j ->
                  Big.of(centre[j])
                      .minus(
                          Big.sum(shares.length, i -> shares[i].times(pieces.get(i).a()[j]))
                              .over(Big.of(modulus))));
      Big[] best =
          Big.array(
              free.length, j -> Double.isFinite(floor) ? free[j].max(Big.of(floor)) : free[j]);
      Hostile.checkBound(
          result.lowerBound(),
          ridge(best).plus(Big.sum(shares.length, i -> shares[i].times(pieces.get(i).at(best)))));
    }
    if (result.status() == Status.OPTIMAL) {
      Big[] x = Big.of(result.x());
      Big adversary =
          constrained
              ? Big.ZERO
              : Big.sum(pieces.size(), i -> pieces.get(i).at(x)).over(count).abs();
      Hostile.checkOptimal(result.objective(), ridge(x).plus(adversary), result.lowerBound());
      pieces.stream()
          .filter(piece -> constrained)
          .forEach(piece -> Hostile.checkMet(piece.at(x), 1));
    }
    return result.status().label();
  }
}
