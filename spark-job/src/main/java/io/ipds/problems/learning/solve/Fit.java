package io.ipds.problems.learning.solve;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.risk.RowVectorStore;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.prox.PenalizedDomain;
import io.ipds.solver.Candidate;
import io.ipds.solver.Run;
import io.ipds.solver.Work;
import io.ipds.solver.inner.Subproblem;
import java.util.Arrays;
import java.util.OptionalDouble;
import java.util.function.Function;

/** What the parts of one learning solve share, and the certificate that each pass gives them. */
final class Fit {
  final TrainingSet data;
  final LearningSpec spec;
  final Run run;
  final GroupFunctions functions;
  final CoefficientBounds coefficients;
  final LearningOracle oracle;
  final PenalizedDomain regulariser;
  private final double[] origin;

  /** The slope of the smooth part where the best bound was proved, for pricing the box. */
  private double[] provingSlope;

  /** With a {@code stride} above 1 it reads a sample, so its run's certificate proves nothing. */
  Fit(TrainingSet data, LearningSpec spec, Run run, Work work, int stride) {
    this.data = data;
    this.spec = spec;
    this.run = run;
    functions = new GroupFunctions(spec, data.groups());
    coefficients = new CoefficientBounds(spec, data.scaling());
    oracle = new LearningOracle(data, spec, functions, work, stride);
    regulariser = coefficients.box().term();
    origin = new double[data.scaling().size()];
    provingSlope = origin;
  }

  /** Step 3's problem, whose smooth part is evaluated by {@code read}. */
  Subproblem<LagrangianEvaluation> subproblem(
      double[] lambda, Function<double[], LagrangianEvaluation> read) {
    int stripes =
        run.settings().stripes() > 0
            ? run.settings().stripes()
            : data.blocks().onExecutors() ? 8 : 32;
    return new Subproblem<>(
        read,
        oracle.stripes(lambda, stripes),
        regulariser,
        spec.l2(),
        origin,
        OptionalDouble.empty(),
        Double.POSITIVE_INFINITY);
  }

  double penalty(double[] x) {
    return spec.l2() / 2 * Doubles.dot(x, x) + regulariser.value(x);
  }

  /** Offers what a pass proves: a bound, and the point too, unless its risk is still unknown. */
  LagrangianEvaluation certified(LagrangianEvaluation at) {
    double[] x = at.point();
    double[] slope = Doubles.plus(at.gradient(), spec.l2(), x);
    // Weak duality, and the Lagrangian's strong convexity around x.
    double bound =
        at.value()
            + spec.l2() / 2 * Doubles.dot(x, x)
            + regulariser.minOfQuadraticModel(slope, spec.l2(), x);
    if (at.rows().isPresent()) {
      RowVectorStore.Weighted rows = at.rows().get();
      // Rescaling q to mean 1 exactly would move the bound by less than this.
      double drift = Math.abs(rows.meanWeight() - 1);
      double size =
          Math.abs(at.values()[0])
              + rows.smoothing()
              + Math.abs(at.value())
              + Math.abs(bound)
              + 2 * Math.abs(rows.penalty())
              + spec.risk().orElseThrow().strength();
      bound = drift < 1e-6 ? bound + rows.smoothing() - 4 * drift * size : Double.NEGATIVE_INFINITY;
    } else {
      offer(at, Arrays.stream(at.values(), 0, functions.simplex()).max().orElseThrow());
    }
    if (run.certificate().offerBound(bound, at.lambda())) {
      provingSlope = slope;
    }
    return at;
  }

  /** Offers the point, given its data term. True if it is now the best. */
  boolean offer(LagrangianEvaluation at, double dataTerm) {
    double violation = 0;
    double excess = 0;
    for (int j = functions.simplex(); j < functions.count(); j++) {
      violation = Math.max(violation, at.values()[j]);
      excess =
          Math.max(
              excess, Candidate.excess(at.values()[j], run.settings().allowed(functions.bound(j))));
    }
    return run.certificate()
        .offer(
            new Candidate(
                at.point(), dataTerm + penalty(at.point()), violation, excess, at.values()));
  }

  double[] provingSlope() {
    return provingSlope;
  }
}
