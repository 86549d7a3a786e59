package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import io.ipds.prox.Domain;
import io.ipds.prox.L1Box;
import io.ipds.prox.PenalizedDomain;
import io.ipds.prox.Penalty;
import io.ipds.solver.Certificate;
import io.ipds.solver.Conflict;
import io.ipds.solver.Settings;
import io.ipds.solver.conflict.Cut;
import io.ipds.solver.conflict.FarkasProof;
import io.ipds.solver.inner.Tangent;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/**
 * Proves that functional constraints conflict. Each is convex, so it lies above its tangents. On a
 * bounded domain one tangent of their combination can be enough. On an unbounded one it rules out
 * only a ball, so tangents must be found that conflict everywhere.
 */
final class Infeasibility {
  /** A proof is tried once a ball this many times the point's norm is ruled out. */
  private static final double RADIUS_FACTOR = 100;

  /** The most tangents of single constraints in one attempt. Each costs a round. */
  private static final int MAX_TANGENTS = 500;

  private final Domain domain;
  private final Coupling coupling;
  private final Settings settings;
  private final Certificate certificate;

  /** The sum of the multipliers at the last attempt. The next waits until they have grown. */
  private double attemptedAt;

  Infeasibility(Domain domain, Coupling coupling, Settings settings, Certificate certificate) {
    this.domain = domain;
    this.coupling = coupling;
    this.settings = settings;
    this.certificate = certificate;
  }

  /** {@code inX} is the tangent of the sum of lambda_i g_i. */
  void consider(RoundedTangent inX, double[] lambda) {
    double[] x = inX.point();
    if (certificate.conflict().isPresent() || !rulesOut(inX, lambda)) {
      return;
    }
    if (Double.isFinite(domain.diameter())) {
      double[] fewer = pruned(lambda);
      certificate.prove(
          new Conflict(
              fromTangents(List.of(x), lambda)
                  .orElseGet(
                      () -> names(rulesOut(coupling.primal(x, fewer), fewer) ? fewer : lambda))));
    } else if (Doubles.sum(lambda) > 10 * attemptedAt) {
      attemptedAt = Doubles.sum(lambda);
      fromTangents(List.of(x), lambda)
          .or(() -> fromTangents(around(x, 1e-2), pruned(lambda)))
          .or(() -> fromTangents(around(x, 1e-5), lambda))
          .ifPresentOrElse(
              names -> certificate.prove(new Conflict(names)),
              () -> certificate.noteObstacle(Conflict.unproved(names(lambda), radius(x))));
    }
  }

  private static double radius(double[] x) {
    return RADIUS_FACTOR * (1 + Doubles.norm(x));
  }

  /** Whether the tangent is above the tolerance on all of a bounded domain, or else on the ball. */
  private boolean rulesOut(RoundedTangent inX, double[] lambda) {
    double margin = inX.roundedValue().lower() - Doubles.sum(lambda) * settings.allowed(1);
    if (!(margin > 0) || !Doubles.finite(inX.gradient())) {
      return false;
    }
    double modulus =
        Double.isFinite(domain.diameter()) ? 0 : margin / (4 * Math.pow(radius(inX.point()), 2));
    return margin / 2
            + new PenalizedDomain(domain, Penalty.none())
                .minOfQuadraticModel(inX.gradient(), inX.gradientError(), modulus, inX.point())
                .lower()
        > 0;
  }

  private static double[] pruned(double[] lambda) {
    double negligible = 1e-6 * Doubles.maxAbs(lambda);
    return Doubles.of(lambda.length, i -> lambda[i] > negligible ? lambda[i] : 0);
  }

  /**
   * x, and a point on either side of it in each variable. Where the constraints curve, the tangents
   * there enclose it.
   */
  private List<double[]> around(double[] x, double share) {
    List<double[]> points = new ArrayList<>(List.of(x));
    for (int k = 0; k < 2 * x.length && points.size() <= MAX_TANGENTS; k++) {
      double[] moved = x.clone();
      moved[k / 2] += (k % 2 == 0 ? share : -share) * (1 + Math.abs(x[k / 2]));
      points.add(domain.project(moved));
    }
    return points;
  }

  /** The constraints that conflict, if their tangents at these points do. The first point is x. */
  private Optional<List<String>> fromTangents(List<double[]> points, double[] lambda) {
    int[] active = IntStream.range(0, lambda.length).filter(i -> lambda[i] > 0).toArray();
    if ((long) active.length * points.size() > MAX_TANGENTS) {
      return Optional.empty();
    }
    double[] x = points.get(0);
    List<Cut> cuts = new ArrayList<>();
    List<Double> multipliers = new ArrayList<>();
    double[] total = new double[x.length];
    for (double[] point : points) {
      for (int i : active) {
        Cut cut = cut(coupling.primal(point, Doubles.of(lambda.length, j -> j == i ? 1 : 0)), x);
        cuts.add(cut);
        multipliers.add(lambda[i]);
        Doubles.add(total, lambda[i], cut.gradient());
      }
    }
    int tangents = cuts.size();
    L1Box.of(new PenalizedDomain(domain, Penalty.none()))
        .ifPresent(box -> addFaces(box, x, total, cuts, multipliers));
    return FarkasProof.find(cuts, multipliers.stream().mapToDouble(Double::doubleValue).toArray())
        .filter(proof -> !proof.withinTolerance())
        .map(
            proof ->
                proof.cuts().stream()
                    .filter(k -> k < tangents)
                    .map(k -> "constraint " + active[k % active.length])
                    .distinct()
                    .toList());
  }

  private Cut cut(Tangent tangent, double[] x) {
    PreciseSum value = new PreciseSum().add(tangent.value());
    for (int j = 0; j < x.length; j++) {
      value
          .addProduct(tangent.gradient()[j], x[j])
          .addProduct(-tangent.gradient()[j], tangent.point()[j]);
    }
    return new Cut(
        IntStream.range(0, x.length).toArray(),
        tangent.gradient(),
        value.result(),
        settings.allowed(1),
        new Triplets());
  }

  /** A face that x lies on takes up the gradient that points out of the box. */
  private static void addFaces(
      L1Box box, double[] x, double[] gradient, List<Cut> cuts, List<Double> multipliers) {
    for (int j = 0; j < x.length; j++) {
      for (int outward : new int[] {-1, 1}) {
        double bound = (outward < 0 ? box.lower() : box.upper())[j];
        if (Double.isFinite(bound)) {
          cuts.add(
              new Cut(
                  new int[] {j},
                  new double[] {outward},
                  Rounded.nearly(outward * (x[j] - bound)),
                  0,
                  new Triplets()));
          multipliers.add(x[j] == bound ? Math.max(0, -outward * gradient[j]) : 0);
        }
      }
    }
  }

  private static List<String> names(double[] lambda) {
    return IntStream.range(0, lambda.length)
        .filter(i -> lambda[i] > 0)
        .boxed()
        .sorted(Comparator.comparingDouble(i -> -lambda[i]))
        .map(i -> "constraint " + i)
        .toList();
  }
}
