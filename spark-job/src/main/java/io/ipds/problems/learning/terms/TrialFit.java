package io.ipds.problems.learning.terms;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Kernels;
import io.ipds.problems.learning.loss.Loss;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * One score's rough fit to a {@link TrialSample}: Newton's steps, each by a few conjugate
 * gradients. No matrix of all terms is formed, so a step takes a time that is linear in the rows
 * and the terms. It minimises the weighted sum of the losses plus dispersion * (coefficient / its
 * prior's deviation)^2 / 2.
 */
final class TrialFit {
  private static final int MAX_HALVINGS = 30;

  /** Conjugate gradients end once the squared residual has fallen to this share. */
  private static final double RESIDUAL = 0.01;

  /** Rows are scored in this many runs, side by side. */
  private static final int RUNS = 4;

  private final Loss loss;
  private final double[] label;
  private final List<TrialTerm> terms = new ArrayList<>();
  private final List<double[]> coefficients = new ArrayList<>();
  private List<TrialTerm.Diagonal> blocks = List.of();
  private double[] score;
  private long passes;

  /** By row, at the present scores and without the weights. */
  final double[] losses;

  final double[] slopes;
  final double[] curvatures;

  /** It starts with no terms, at these scores. */
  TrialFit(Loss loss, double[] label, double[] score) {
    this.loss = loss;
    this.label = label;
    this.score = score;
    losses = new double[label.length];
    slopes = new double[label.length];
    curvatures = new double[label.length];
    evaluate(score);
  }

  private void evaluate(double[] at) {
    loss.evaluate(at.length, at, label, losses, slopes, curvatures);
    // That of the parabola which lies above a robust loss, since its own is 0 in many rows.
    for (int i = 0; loss.isOfResidual() && i < at.length; i++) {
      curvatures[i] = at[i] == label[i] ? 1 : slopes[i] / (at[i] - label[i]);
    }
  }

  void add(TrialTerm term, double[] own) {
    terms.add(term);
    coefficients.add(own);
    term.addScores(own, 0, score.length, score);
    evaluate(score);
  }

  double[] coefficients(int term) {
    return coefficients.get(term);
  }

  /** As of the last step. */
  double[] freedom(int term) {
    return blocks.get(term).freedom();
  }

  long passes() {
    return passes;
  }

  private double[][] byTerm(IntFunction<double[]> vector) {
    return IntStream.range(0, terms.size()).parallel().mapToObj(vector).toArray(double[][]::new);
  }

  private static double dot(double[][] a, double[][] b) {
    return Doubles.sum(Doubles.of(a.length, t -> Doubles.dot(a[t], b[t])));
  }

  private static void add(double[][] target, double factor, double[][] more) {
    IntStream.range(0, target.length).forEach(t -> Doubles.add(target[t], factor, more[t]));
  }

  private static double[] product(double[] a, double[] b) {
    double[] product = new double[a.length];
    Kernels.multiply(a, b, 0, a.length, product);
    return product;
  }

  private double[] scores(double[][] of) {
    double[] scores = new double[score.length];
    IntStream.range(0, RUNS)
        .parallel()
        .forEach(
            run -> {
              for (int t = 0; t < of.length; t++) {
                terms
                    .get(t)
                    .addScores(
                        of[t],
                        scores.length * run / RUNS,
                        scores.length * (run + 1) / RUNS,
                        scores);
              }
            });
    return scores;
  }

  /** The gradient of the rows' scores under these weights, plus that of the penalty at a point. */
  private double[][] gradient(double[] weight, double[][] penalty, double[][] at) {
    passes++;
    return byTerm(t -> Doubles.plus(terms.get(t).gather(weight), 1, product(penalty[t], at[t])));
  }

  /** One of Newton's steps under these weights of the rows. */
  void step(double[] weight, double dispersion, int iterations) {
    double[][] x = coefficients.toArray(double[][]::new);
    double[][] penalty =
        byTerm(
            t ->
                Doubles.of(
                    x[t].length, k -> dispersion / Math.pow(terms.get(t).prior(k).deviation, 2)));
    double[] curvature = product(weight, curvatures);
    blocks =
        IntStream.range(0, x.length)
            .parallel()
            .mapToObj(t -> terms.get(t).block(curvature, penalty[t]))
            .toList();

    double[][] residual = gradient(product(weight, slopes), penalty, x);
    double[][] step = byTerm(t -> new double[x[t].length]);
    double[] move = new double[score.length];
    double[][] direction = step;
    double first = 0;
    double last = Double.POSITIVE_INFINITY;
    for (int k = 0; k < iterations; k++) {
      double[][] next = byTerm(t -> blocks.get(t).inverse().apply(residual[t]));
      double size = dot(residual, next);
      first = Math.max(first, size);
      if (!(size > RESIDUAL * first)) {
        break;
      }
      add(next, size / last, direction);
      direction = next;
      last = size;
      double[] scores = scores(direction);
      double[][] bend = gradient(product(curvature, scores), penalty, direction);
      double length = -size / dot(direction, bend);
      add(step, length, direction);
      add(residual, length, bend);
      Doubles.add(move, length, scores);
    }
    advance(weight, penalty, step, move);
  }

  /** Takes as much of a step as lowers the objective. */
  private void advance(double[] weight, double[][] penalty, double[][] step, double[] move) {
    double before = objective(weight, penalty, coefficients.toArray(double[][]::new));
    for (int halvings = 0; halvings < MAX_HALVINGS; halvings++) {
      double length = Math.pow(0.5, halvings);
      double[][] x = byTerm(t -> Doubles.plus(coefficients.get(t), length, step[t]));
      double[] moved = Doubles.plus(score, length, move);
      evaluate(moved);
      if (objective(weight, penalty, x) <= before) {
        score = moved;
        IntStream.range(0, x.length).forEach(t -> coefficients.set(t, x[t]));
        return;
      }
    }
    evaluate(score);
  }

  private double objective(double[] weight, double[][] penalty, double[][] x) {
    return Doubles.dot(weight, losses) + dot(x, byTerm(t -> product(penalty[t], x[t]))) / 2;
  }
}
