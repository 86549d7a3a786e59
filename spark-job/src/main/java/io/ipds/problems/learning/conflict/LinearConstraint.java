package io.ipds.problems.learning.conflict;

import io.ipds.linalg.PreciseSum;
import io.ipds.linalg.Rounded;
import java.math.BigDecimal;
import java.util.Arrays;
import java.util.List;
import java.util.Map;

/**
 * A score gap or a bound on a coefficient, as gradient.coefficients - bound <= 0 in original units.
 */
public sealed interface LinearConstraint {
  double bound();

  /** The gradient at one position. */
  Rounded gradient(PreciseSum[][] groupSums, int position);

  /** Along a null direction, the exact slope times {@link #denominator}. */
  BigDecimal slopeAlong(
      int number,
      Map<Integer, BigDecimal> direction,
      BigDecimal[] weights,
      List<Map<Integer, BigDecimal>> changes);

  BigDecimal denominator(BigDecimal[] weights);

  /**
   * sign * (the mean score of one slot - that of the slots from {@code first} up to {@code end}).
   */
  record Gap(int sign, int slot, int first, int end, double bound) implements LinearConstraint {
    @Override
    public Rounded gradient(PreciseSum[][] groupSums, int position) {
      PreciseSum total = new PreciseSum();
      PreciseSum weight = new PreciseSum();
      for (int other = first; other < end; other++) {
        total.add(1, groupSums[other][position]);
        weight.add(1, groupSums[other][0]);
      }
      Rounded gap =
          PreciseSum.differenceOfRatios(
              groupSums[slot][position], groupSums[slot][0], total, weight);
      return new Rounded(sign * gap.value(), gap.error());
    }

    private BigDecimal pooledWeight(BigDecimal[] weights) {
      return Arrays.stream(weights, first, end).reduce(BigDecimal.ZERO, BigDecimal::add);
    }

    @Override
    public BigDecimal slopeAlong(
        int number,
        Map<Integer, BigDecimal> direction,
        BigDecimal[] weights,
        List<Map<Integer, BigDecimal>> changes) {
      BigDecimal own = changes.get(slot).getOrDefault(number, BigDecimal.ZERO);
      BigDecimal pooled =
          changes.subList(first, end).stream()
              .map(group -> group.getOrDefault(number, BigDecimal.ZERO))
              .reduce(BigDecimal.ZERO, BigDecimal::add);
      return own.multiply(pooledWeight(weights))
          .subtract(pooled.multiply(weights[slot]))
          .multiply(BigDecimal.valueOf(sign));
    }

    @Override
    public BigDecimal denominator(BigDecimal[] weights) {
      return weights[slot].multiply(pooledWeight(weights));
    }
  }

  /** sign * the coefficient at a position. */
  record Face(int sign, int position, double bound) implements LinearConstraint {
    @Override
    public Rounded gradient(PreciseSum[][] groupSums, int at) {
      return new Rounded(at == position ? sign : 0, 0);
    }

    @Override
    public BigDecimal slopeAlong(
        int number,
        Map<Integer, BigDecimal> direction,
        BigDecimal[] weights,
        List<Map<Integer, BigDecimal>> changes) {
      return direction.getOrDefault(position, BigDecimal.ZERO).multiply(BigDecimal.valueOf(sign));
    }

    @Override
    public BigDecimal denominator(BigDecimal[] weights) {
      return BigDecimal.ONE;
    }
  }
}
