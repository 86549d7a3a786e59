package io.ipds.linalg;

import java.math.BigDecimal;
import java.math.BigInteger;
import java.math.MathContext;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;

/**
 * Homogeneous linear equations, solved with no rounding by sparse elimination in integers. It is
 * quick where the equations are few or structured, and gives up where the integers grow too long.
 */
public final class ExactSystem {
  /** About a second of multiplications, counted in products of machine words. */
  private static final double MAX_WORK = 3e7;

  /** A solution: entry j is numerators[j] / denominator. */
  public record Solution(BigInteger[] numerators, BigInteger denominator) {
    /** Entry j, to the nearest double or its neighbour. */
    public double entry(int j) {
      return new BigDecimal(numerators[j])
          .divide(new BigDecimal(denominator), MathContext.DECIMAL128)
          .doubleValue();
    }
  }

  private record Pivot(int unknown, Map<Integer, BigInteger> equation) {}

  private final double[] sizes;
  private final List<Pivot> pivots = new ArrayList<>();
  private double work;

  private ExactSystem(double[] sizes) {
    this.sizes = sizes;
  }

  /**
   * A solution that equals the guess in every unknown that the equations leave free. It may be 0.
   *
   * @param equations each one's coefficients by unknown
   * @param sizes each equation is solved for the unknown whose coefficient times this is largest,
   *     so that it changes by the least share of this
   * @return empty if that takes too long
   */
  public static Optional<Solution> solveNear(
      Collection<Map<Integer, BigDecimal>> equations, double[] guess, double[] sizes) {
    ExactSystem system = new ExactSystem(sizes);
    for (Map<Integer, BigDecimal> equation :
        equations.stream().sorted(Comparator.comparingInt(Map::size)).toList()) {
      system.eliminate(inIntegers(equation));
      if (system.work > MAX_WORK) {
        return Optional.empty();
      }
    }
    return Optional.of(system.substituteBack(guess));
  }

  private static Map<Integer, BigInteger> inIntegers(Map<Integer, BigDecimal> equation) {
    int digits = equation.values().stream().mapToInt(BigDecimal::scale).max().orElse(0);
    Map<Integer, BigInteger> integers = new TreeMap<>();
    equation.forEach(
        (unknown, value) ->
            integers.put(unknown, value.movePointRight(digits).toBigIntegerExact()));
    return inLowestTerms(integers);
  }

  private static Map<Integer, BigInteger> inLowestTerms(Map<Integer, BigInteger> equation) {
    equation.values().removeIf(value -> value.signum() == 0);
    BigInteger common = equation.values().stream().reduce(BigInteger.ZERO, BigInteger::gcd);
    equation.replaceAll((unknown, value) -> value.divide(common));
    return equation;
  }

  private void eliminate(Map<Integer, BigInteger> equation) {
    for (Pivot pivot : pivots) {
      BigInteger own = equation.get(pivot.unknown());
      if (own != null && work <= MAX_WORK) {
        BigInteger leading = Objects.requireNonNull(pivot.equation().get(pivot.unknown()));
        equation.replaceAll((unknown, value) -> value.multiply(leading));
        pivot
            .equation()
            .forEach(
                (unknown, value) ->
                    equation.merge(unknown, value.multiply(own).negate(), BigInteger::add));
        work +=
            equation.size() * (4 + own.bitLength() / 64.0) * (4 + leading.bitLength() / 64.0) / 4;
        inLowestTerms(equation);
      }
    }
    equation.entrySet().stream()
        .max(
            Comparator.comparingDouble(
                term -> term.getValue().bitLength() + Math.log(sizes[term.getKey()]) / Math.log(2)))
        .ifPresent(term -> pivots.add(new Pivot(term.getKey(), equation)));
  }

  private Solution substituteBack(double[] guess) {
    List<BigDecimal> exact = Arrays.stream(guess).mapToObj(BigDecimal::new).toList();
    int digits = Math.max(0, exact.stream().mapToInt(BigDecimal::scale).max().orElse(0));
    BigInteger[] numerators =
        exact.stream()
            .map(value -> value.movePointRight(digits).toBigIntegerExact())
            .toArray(BigInteger[]::new);
    BigInteger denominator = BigInteger.TEN.pow(digits);
    for (int k = pivots.size() - 1; k >= 0; k--) {
      Pivot pivot = pivots.get(k);
      numerators[pivot.unknown()] = BigInteger.ZERO;
      BigInteger rest =
          pivot.equation().entrySet().stream()
              .map(term -> term.getValue().multiply(numerators[term.getKey()]))
              .reduce(BigInteger.ZERO, BigInteger::add);
      BigInteger leading = Objects.requireNonNull(pivot.equation().get(pivot.unknown()));
      BigInteger factor = leading.abs().divide(leading.gcd(rest));
      if (!factor.equals(BigInteger.ONE)) {
        Arrays.setAll(numerators, j -> numerators[j].multiply(factor));
        denominator = denominator.multiply(factor);
      }
      numerators[pivot.unknown()] = rest.multiply(factor).divide(leading).negate();
    }
    return new Solution(numerators, denominator);
  }
}
