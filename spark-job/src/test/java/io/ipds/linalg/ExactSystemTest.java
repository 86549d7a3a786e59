package io.ipds.linalg;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ExactSystemTest {
  private static Map<Integer, BigDecimal> equation(double... coefficients) {
    return IntStream.range(0, coefficients.length)
        .boxed()
        .collect(Collectors.toMap(j -> j, j -> new BigDecimal(coefficients[j])));
  }

  @Test
  void aRoughGuessBecomesAnExactSolution() {
    List<Map<Integer, BigDecimal>> equations =
        List.of(equation(0.1, 0.2, -0.3), equation(1, -1, 0), equation(2, -2, 0));
    double[] guess = {1, 1, 1};
    ExactSystem.Solution solution = ExactSystem.solveNear(equations, guess, guess).orElseThrow();
    for (Map<Integer, BigDecimal> equation : equations) {
      assertEquals(
          0,
          equation.entrySet().stream()
              .map(
                  term ->
                      term.getValue()
                          .multiply(new BigDecimal(solution.numerators()[term.getKey()])))
              .reduce(BigDecimal.ZERO, BigDecimal::add)
              .signum());
    }
    assertArrayEquals(guess, Doubles.of(3, solution::entry), 1e-15);
  }

  @Test
  void equationsThatAreDependentOnlyUpToRoundingLeaveOnlyZero() {
    double[] guess = {3, 1};
    ExactSystem.Solution solution =
        ExactSystem.solveNear(List.of(equation(0.1, -0.3), equation(0.7, -2.1)), guess, guess)
            .orElseThrow();
    assertArrayEquals(new double[2], Doubles.of(2, solution::entry));
  }
}
