package io.ipds.problems.program;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.linalg.Triplets;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The linear system of a {@link ProximalNewton} step: [H J'; J -1/W]. The rows of the variables'
 * bounds are folded into H.
 */
final class NewtonSystem {
  private static final int MAX_REFINEMENTS = 2;

  private final ScaledProgram program;
  private final int size;

  /** By row: its place among the unknowns, or -1 if it is folded. */
  private final int[] place;

  private final int unknowns;

  private final SparseLdl pattern;

  NewtonSystem(ScaledProgram program) {
    this.program = program;
    size = program.linear.length;
    place = new int[program.rows.size()];
    int next = size;
    for (int r = 0; r < place.length; r++) {
      place[r] = program.rows.get(r).isVariableBound() ? -1 : next++;
    }
    unknowns = next;
    double[] ones = Doubles.filled(place.length, 1);
    pattern = new SparseLdl(unknowns, matrix(jacobian(new double[size]), ones, ones, 1));
  }

  List<RowSide.Gradient> jacobian(double[] x) {
    return program.rows.stream().map(row -> new RowSide(row, 1, 0, false).gradient(x)).toList();
  }

  private Triplets matrix(
      List<RowSide.Gradient> jacobian, double[] multipliers, double[] weights, double ridge) {
    Triplets matrix = new Triplets();
    matrix.add(1, program.quadratic);
    double[] diagonal = Doubles.filled(size, ridge);
    for (int r = 0; r < place.length; r++) {
      RowSide.Gradient row = jacobian.get(r);
      if (place[r] < 0) {
        diagonal[row.index()[0]] += weights[r];
        continue;
      }
      matrix.add(multipliers[r], program.rows.get(r).curvature());
      for (int k = 0; k < row.index().length; k++) {
        matrix.add(place[r], row.index()[k], row.value()[k]);
      }
      matrix.add(place[r], place[r], -1 / weights[r]);
    }
    IntStream.range(0, size).forEach(j -> matrix.add(j, j, diagonal[j]));
    return matrix;
  }

  /** A change of the point, and of each row's net multiplier. */
  record Change(double[] point, double[] multipliers) {}

  /** The multipliers and the weights are by row. */
  Factored factor(
      List<RowSide.Gradient> jacobian, double[] multipliers, double[] weights, double ridge) {
    Triplets matrix = matrix(jacobian, multipliers, weights, ridge);
    return new Factored(matrix, pattern.factor(matrix.values(), size), weights);
  }

  final class Factored {
    private final Triplets matrix;
    private final SparseLdl.Factor factor;
    private final double[] weights;

    private Factored(Triplets matrix, SparseLdl.Factor factor, double[] weights) {
      this.matrix = matrix;
      this.factor = factor;
      this.weights = weights;
    }

    boolean isSound() {
      return factor.isSound();
    }

    /** Solves H dx + J'v = -gradient, with v = W J dx + pulls. */
    Change solve(double[] gradient, double[] pulls) {
      double[] right = Doubles.of(unknowns, j -> j < size ? -gradient[j] : 0);
      for (int r = 0; r < place.length; r++) {
        right[place[r] < 0 ? variable(r) : place[r]] -=
            place[r] < 0 ? pulls[r] : pulls[r] / weights[r];
      }
      double[] solved = refined(right);
      return new Change(
          Arrays.copyOf(solved, size),
          Doubles.of(
              place.length,
              r -> place[r] < 0 ? weights[r] * solved[variable(r)] + pulls[r] : solved[place[r]]));
    }

    private int variable(int r) {
      return program.rows.get(r).index()[0];
    }

    private double[] refined(double[] right) {
      double[] solved = factor.solve(right);
      double[] residual = residual(right, solved);
      for (int round = 0;
          round < MAX_REFINEMENTS && Doubles.maxAbs(residual) > 1e-14 * Doubles.maxAbs(right);
          round++) {
        double[] better = Doubles.plus(solved, 1, factor.solve(residual));
        double[] left = residual(right, better);
        double share = Doubles.maxAbs(left) / Doubles.maxAbs(residual);
        solved = share < 1 ? better : solved;
        if (!(share < 0.5)) {
          break;
        }
        residual = left;
      }
      return solved;
    }

    private double[] residual(double[] right, double[] solved) {
      double[] residual = right.clone();
      matrix.addTimes(residual, -1, solved);
      return residual;
    }
  }
}
