package io.ipds.scripts.oracles;

import io.ipds.linalg.Doubles;

/** The baselines of the paper's Table 1, each with backtracking, and with f in its prox. */
final class Baseline {
  private final Quadratic problem;
  private final double accuracy;
  private double[] x = new double[Quadratic.X];
  private double[] lambda = new double[Quadratic.LAMBDA];
  private double[] meanX = x;
  private double[] meanLambda = lambda;
  private double weights;
  private long steps;
  private long judgedAt;
  long primalCalls;
  long dualCalls;
  double judgingSeconds;

  Baseline(Quadratic problem, double accuracy) {
    this.problem = problem;
    this.accuracy = accuracy;
  }

  private double[] inX(double[] u, double[] v) {
    primalCalls += problem.pieces.size();
    return problem.gradient(true, u, v);
  }

  private double[] inLambda(double[] u, double[] v) {
    dualCalls += problem.pieces.size();
    return problem.gradient(false, u, v);
  }

  private double[] descend(double step, double[] slope) {
    return Doubles.of(
        x.length,
        j ->
            Doubles.clip(
                (x[j] - step * slope[j]) / (1 + step * Quadratic.MU),
                -Quadratic.REACH,
                Quadratic.REACH));
  }

  private double[] ascend(double step, double[] slope) {
    return Doubles.of(lambda.length, j -> Doubles.clip(lambda[j] + step * slope[j], -1, 1));
  }

  private static double squared(double[] a, double[] b) {
    return Math.pow(Doubles.norm(Doubles.minus(a, b)), 2);
  }

  /** Averages the point in. The better of it and the average is judged, free of charge. */
  private boolean reached(double weight, double[] u, double[] v) {
    weights += weight;
    meanX = Doubles.mix(weight / weights, u, meanX);
    meanLambda = Doubles.mix(weight / weights, v, meanLambda);
    long start = System.nanoTime();
    // Judging is dear, so it is done each time the steps have grown by 2%.
    boolean due = ++steps > judgedAt * 1.02;
    judgedAt = due ? steps : judgedAt;
    boolean done = due && Math.min(problem.gap(u, v), problem.gap(meanX, meanLambda)) <= accuracy;
    judgingSeconds += (System.nanoTime() - start) / 1e9;
    return done;
  }

  /** Nemirovski's Mirror-Prox, with the Euclidean distance. */
  void mirrorProx() {
    for (double step = 1; ; step *= 1.1) {
      double[] gx = inX(x, lambda);
      double[] gl = inLambda(x, lambda);
      while (true) {
        double[] u = descend(step, gx);
        double[] v = ascend(step, gl);
        double[] hx = inX(u, v);
        double[] hl = inLambda(u, v);
        if (step * step * (squared(hx, gx) + squared(hl, gl))
            <= squared(u, x) + squared(v, lambda)) {
          x = descend(step, hx);
          lambda = ascend(step, hl);
          if (reached(step, u, v)) {
            return;
          }
          break;
        }
        step *= 0.7;
      }
    }
  }

  /** Hamedani and Aybat's accelerated primal-dual method, in its form for L_lambda-lambda > 0. */
  void acceleratedPrimalDual() {
    double[] now = inLambda(x, lambda);
    double[] before = now;
    double last = 1;
    for (double step = 1; ; ) {
      double momentum = last / step;
      double[] v = ascend(step, Doubles.plus(now, momentum, Doubles.minus(now, before)));
      double[] gx = inX(x, v);
      double[] u = descend(step, gx);
      double[] next = inLambda(u, v);
      // Their test, with the two constants for the dual gradient's change merged into one.
      double excess =
          Doubles.dot(Doubles.minus(inX(u, v), gx), Doubles.minus(u, x)) / 2
              - squared(u, x) / (2 * step)
              + step * squared(next, now)
              - squared(v, lambda) / (4 * step);
      if (excess > 0) {
        step *= 0.7;
        continue;
      }
      x = u;
      lambda = v;
      before = now;
      now = next;
      last = step;
      if (reached(step, u, v)) {
        return;
      }
      step *= 1.02;
    }
  }
}
