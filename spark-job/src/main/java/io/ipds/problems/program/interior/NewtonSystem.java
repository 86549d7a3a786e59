package io.ipds.problems.program.interior;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.SparseLdl;
import io.ipds.problems.program.model.KktMatrix;
import io.ipds.problems.program.model.RowSide;
import java.util.Arrays;
import java.util.List;

/**
 * The linear system of a {@link ProximalNewton} step: [H J'; J -1/W]. The rows of the variables'
 * bounds are eliminated, and add to H's diagonal.
 */
final class NewtonSystem {
  private static final int MAX_REFINEMENTS = 2;

  /** A residual below this share of the right side is rounding, which refinement cannot remove. */
  private static final double ROUNDING = 1e-14;

  private final ScaledProgram program;
  private final int size;

  /** By row: its place among the unknowns, or -1 if it is eliminated. */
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
    pattern = matrix(program.jacobian(new double[size]), ones, ones, 1).analyse();
  }

  private KktMatrix matrix(
      List<RowSide.Gradient> jacobian, double[] multipliers, double[] weights, double ridge) {
    KktMatrix matrix = new KktMatrix(size, program.quadratic);
    double[] diagonal = Doubles.filled(size, ridge);
    for (int r = 0; r < place.length; r++) {
      RowSide.Gradient row = jacobian.get(r);
      if (place[r] < 0) {
        diagonal[row.index()[0]] += weights[r];
      } else {
        matrix.addCurvature(multipliers[r], program.rows.get(r));
        matrix.addRow(row, 1 / weights[r]);
      }
    }
    matrix.addToDiagonal(diagonal);
    return matrix;
  }

  /** A change of the point, and of each row's net multiplier. */
  record Change(double[] point, double[] multipliers) {}

  /** The multipliers and the weights are by row. */
  KktMatrix.Factored factor(
      List<RowSide.Gradient> jacobian, double[] multipliers, double[] weights, double ridge) {
    return matrix(jacobian, multipliers, weights, ridge).factor(pattern);
  }

  /**
   * Solves H dx + J'v = -gradient, with v = W J dx + offsets, for the weights W that were factored.
   */
  Change solve(KktMatrix.Factored factored, double[] weights, double[] gradient, double[] offsets) {
    double[] right = Doubles.of(unknowns, j -> j < size ? -gradient[j] : 0);
    for (int r = 0; r < place.length; r++) {
      right[place[r] < 0 ? variable(r) : place[r]] -=
          place[r] < 0 ? offsets[r] : offsets[r] / weights[r];
    }
    double[] solved = refined(factored, right);
    return new Change(
        Arrays.copyOf(solved, size),
        Doubles.of(
            place.length,
            r -> place[r] < 0 ? weights[r] * solved[variable(r)] + offsets[r] : solved[place[r]]));
  }

  private int variable(int r) {
    return program.rows.get(r).index()[0];
  }

  /** Refines for as long as each round halves the residual. */
  private static double[] refined(KktMatrix.Factored factored, double[] right) {
    double[] solved = factored.factor().solve(right);
    double[] residual = factored.residual(right, solved);
    for (int round = 0;
        round < MAX_REFINEMENTS && Doubles.maxAbs(residual) > ROUNDING * Doubles.maxAbs(right);
        round++) {
      double[] better = factored.refine(solved, residual);
      double[] left = factored.residual(right, better);
      double share = Doubles.maxAbs(left) / Doubles.maxAbs(residual);
      solved = share < 1 ? better : solved;
      if (!(share < 0.5)) {
        break;
      }
      residual = left;
    }
    return solved;
  }
}
