package io.ipds.problems.clustering;

import io.ipds.engine.Shards;
import io.ipds.engine.SumTask;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Eigen;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.features.Pair;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Violations;
import io.ipds.solver.outer.AdaptiveSaddle;
import java.util.Arrays;
import java.util.Optional;
import java.util.OptionalDouble;
import org.jspecify.annotations.Nullable;

/**
 * The clustering problem as a saddle: x is M, and lambda is every sample's v. omega's norm is that
 * of the inner problems' Hessians at the centre, so step 1 is a small box-constrained QP a sample.
 */
final class ClusteringSaddle implements AdaptiveSaddle<ClusteringSaddle.Point, double[]> {
  /**
   * A label matrix. For a response, the dual value lies between {@code bound} and {@code value}.
   *
   * @param dual where the projection's own dual ended
   */
  record Point(double[] matrix, double bound, double value, double[] dual) {}

  private record EvaluatedStep(
      Pair<Point, double[]> from,
      Pair<Point, double[]> to,
      double objective,
      double bend,
      double distance) {}

  private final Shards<Sample> samples;
  private final int count;
  private final int size;
  private final ClusteringSpec spec;
  private final SolveContext context;
  private final Certificate certificate;
  private final LabelMatrices set;
  private final Projection projection;
  private final Optional<Snapshot> first;
  private double[] centre;

  /** The M whose Hessians give omega's norm; at first 0, which gives the Euclidean one. */
  private double[] metric;

  private @Nullable EvaluatedStep lastEvaluated;

  /** {@code warm} holds a member of the set, and every sample's v. */
  ClusteringSaddle(
      Shards<Sample> samples,
      int count,
      int size,
      ClusteringSpec spec,
      SolveContext context,
      Optional<Snapshot> warm) {
    this.samples = samples.forSolve(context.budget());
    this.count = count;
    this.size = size;
    this.spec = spec;
    this.context = context;
    certificate = new Certificate(context.settings());
    set = new LabelMatrices(size, spec.balance());
    projection = new Projection(set);
    first =
        context
            .checkpoints()
            .latest()
            .or(() -> warm)
            .filter(snapshot -> set.contains(snapshot.x()));
    centre = new double[count * size];
    metric = new double[size * size];
  }

  static boolean isLabelMatrix(double[] matrix, int size, ClusteringSpec spec) {
    return new LabelMatrices(size, spec.balance()).contains(matrix);
  }

  /** 0 or 1 for each object, by the sign of the leading eigenvector. The first object is in 0. */
  static int[] clusters(double[] matrix, int size) {
    double[] leading = Eigen.of(matrix, size).vectors()[size - 1];
    return Arrays.stream(leading)
        .mapToInt(entry -> (entry < 0) == (leading[0] < 0) ? 0 : 1)
        .toArray();
  }

  private double[] read(String what, SumTask<Sample> task, boolean primal) {
    context.budget().chargeRead(count, count, primal, !primal);
    return samples.reduce(what, task);
  }

  @Override
  public SolveContext context() {
    return context;
  }

  @Override
  public Certificate certificate() {
    return certificate;
  }

  @Override
  public Pair<Point, double[]> start() {
    Point given =
        new Point(
            first.map(Snapshot::x).orElseGet(set::neutral), Double.NaN, Double.NaN, new double[0]);
    double[] v =
        first
            .map(Snapshot::multipliers)
            .filter(saved -> saved.length <= centre.length)
            .map(
                saved ->
                    Doubles.of(
                        centre.length,
                        i -> i < saved.length ? Doubles.clip(saved[i], 0, spec.c()) : 0))
            .orElse(centre);
    Pair<Point, double[]> start = new Pair<>(given, v);
    double objective = evaluate(start, start).objective();
    return context.settings().isPaper()
        ? start
        : new Pair<>(
            primalResponse(v, given, 1e-3 * Math.abs(objective), Double.NEGATIVE_INFINITY), v);
  }

  @Override
  public double[] dualResponse(Point x, double rho, double eta) {
    return read(
        "the samples' smoothed inner problems",
        new SampleSubproblems.Respond(x.matrix(), metric, centre, rho, spec.alpha(), spec.c()),
        false);
  }

  @Override
  public Point primalResponse(double[] v, Point warm, double gamma, double cutoff) {
    double[] sums =
        read("couple the samples", new SampleSubproblems.Couple(v, size, spec.alpha()), true);
    double constant = sums[size * size] / count;
    Projection.Projected found =
        projection.solve(
            Doubles.of(size * size, at -> sums[at] / (count * spec.l2())),
            warm.dual(),
            gamma / spec.l2(),
            this::isFinished);
    Point response =
        new Point(
            found.matrix(),
            constant + spec.l2() * found.bound().value(),
            constant + spec.l2() * found.value(),
            found.dual());
    double error =
        spec.l2() * found.bound().error()
            + sums[size * size + 1] / count
            + Rounded.afterOperations(4) * (Math.abs(constant) + Math.abs(response.bound()));
    certificate.offerBound(new Rounded(response.bound(), error), v);
    return response;
  }

  /** Certifies {@code to}, and in the same pass measures the step from {@code from}. */
  private EvaluatedStep evaluate(Pair<Point, double[]> from, Pair<Point, double[]> to) {
    EvaluatedStep known = lastEvaluated;
    if (known != null && known.to().equals(to) && (known.from().equals(from) || from.equals(to))) {
      return known;
    }
    double[] matrix = to.x().matrix();
    double defect = set.defect(matrix);
    double[] sums =
        read(
            "the samples' inner problems",
            new SampleSubproblems.Evaluate(
                matrix,
                to.lambda(),
                from.x().matrix(),
                from.lambda(),
                metric,
                spec.alpha(),
                spec.c(),
                defect),
            false);
    known =
        new EvaluatedStep(
            from,
            to,
            spec.l2() / 2 * Doubles.dot(matrix, matrix) + sums[0] / count,
            sums[1],
            sums[2]);
    Violations outside = new Violations();
    outside.add(new Rounded(0, defect), LabelMatrices.MAX_DEFECT);
    double error =
        sums[3] / count
            + (Rounded.afterOperations((double) matrix.length + count) + 4 * defect)
                * Math.abs(known.objective());
    certificate.offer(
        new Candidate(matrix, new Rounded(known.objective(), error), outside, new double[0]));
    lastEvaluated = known;
    return known;
  }

  @Override
  public Point mixPrimal(double tau, Point a, Point b) {
    Point mixed =
        new Point(Doubles.mix(tau, a.matrix(), b.matrix()), Double.NaN, Double.NaN, b.dual());
    if (context.settings().isPaper() && !isFinished()) {
      evaluate(new Pair<>(mixed, centre), new Pair<>(mixed, centre));
    }
    return mixed;
  }

  @Override
  public double[] mixDual(double tau, double[] a, double[] b) {
    return Doubles.mix(tau, a, b);
  }

  /** In the norm 2 alpha mean |v|^2. A kernel's entries, like M's, bound its eigenvalues. */
  @Override
  public Constants constants() {
    double largest =
        samples
            .<Double>collect(
                "bound the kernels", (sample, found) -> found.accept(Doubles.maxAbs(sample.kernel)))
            .stream()
            .reduce(0.0, Math::max);
    double cross = 2 * largest * spec.c() * Math.sqrt(size);
    return new Constants(
        (2 * (size * largest + spec.alpha()) + 2 * cross * cross / spec.l2()) / (2 * spec.alpha()),
        spec.alpha() * size * spec.c() * spec.c());
  }

  @Override
  public void recentre(Pair<Point, double[]> pair) {
    centre = pair.lambda();
    metric = pair.x().matrix();
  }

  /** The residual is the gap, since every point is feasible. */
  @Override
  public Probe probe(Pair<Point, double[]> response, double curvature) {
    Point x = response.x();
    return new Probe(
        x.bound(), x.value(), Math.max(0, evaluate(response, response).objective() - x.bound()));
  }

  @Override
  public OptionalDouble secant(Pair<Point, double[]> from, Pair<Point, double[]> to) {
    EvaluatedStep step = evaluate(from, to);
    return step.distance() > 0
        ? OptionalDouble.of(step.bend() / step.distance())
        : OptionalDouble.empty();
  }

  @Override
  public Snapshot snapshot(long k, Pair<Point, double[]> pair, String folder) {
    return new Snapshot(k, pair.x().matrix(), pair.lambda(), "");
  }
}
