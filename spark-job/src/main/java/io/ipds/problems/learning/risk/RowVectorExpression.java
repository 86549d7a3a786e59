package io.ipds.problems.learning.risk;

import io.ipds.linalg.Doubles;
import java.io.Serializable;

/** How an executor gets a row vector for one block. Immutable, so a lost task can be replayed. */
sealed interface RowVectorExpression extends Serializable {
  /** The caller must not change the result. */
  double[] values(RowState state);

  /** A vector that is stored in the block's {@link RowState}. */
  record Stored(int id) implements RowVectorExpression {
    @Override
    public double[] values(RowState state) {
      return state.vector(id);
    }
  }

  /** The weights of the plain mean. */
  record Ones() implements RowVectorExpression {
    @Override
    public double[] values(RowState state) {
      return Doubles.filled(state.shares().length, 1);
    }
  }

  /** tau a + (1 - tau) b. */
  record Mix(double tau, RowVectorExpression a, RowVectorExpression b)
      implements RowVectorExpression {
    @Override
    public double[] values(RowState state) {
      return Doubles.mix(tau, a.values(state), b.values(state));
    }
  }

  /** See {@link Risk#weight}. */
  record Response(
      Risk risk, RowVectorExpression centre, RowVectorExpression losses, double rho, double t)
      implements RowVectorExpression {
    @Override
    public double[] values(RowState state) {
      double[] centres = centre.values(state);
      double[] loss = losses.values(state);
      double[] weights = new double[loss.length];
      for (int i = 0; i < weights.length; i++) {
        weights[i] = risk.weight(centres[i], loss[i], rho, t);
      }
      return weights;
    }
  }
}
