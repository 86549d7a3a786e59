package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.problem.LagrangianEvaluation;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.solver.inner.Hessian;
import java.util.Arrays;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;

/**
 * The rate constraints near one reading, as linear functions of the point: the value is counted,
 * and the gradient is that of the smoothed decisions. Term u has cut 2u for its upper end, and 2u +
 * 1 for its lower one.
 */
final class RateCuts {
  private final RateTerms terms;
  private final PricedOracle.Reading at;
  private final FeatureScaling scaling;
  private final double[] radial;
  private final double[][] confusions;
  private final double[][] gradients;

  /** By constraint. */
  private final double[] sharedPrices;

  /**
   * A term's gradient is divided by its {@code reach}, so a stage moves it that many times as far.
   */
  RateCuts(
      RateTerms terms,
      PricedOracle.Reading at,
      FeatureScaling scaling,
      Hessian hessian,
      double[] reach) {
    this.scaling = scaling;
    radial = hessian.times(at.point());
    this.terms = terms;
    this.at = at;
    confusions =
        terms.list().stream().map(term -> at.confusion(term.group())).toArray(double[][]::new);
    gradients = new double[2 * terms.size()][scaling.dimension()];
    for (int j = 0; j < gradients.length; j++) {
      for (boolean positive : new boolean[] {false, true}) {
        Doubles.add(
            gradients[j],
            slope(terms, j, positive) / reach[j / 2],
            gradientOfSelected(term(j).group(), positive));
      }
    }
    sharedPrices =
        new double[terms.list().stream().mapToInt(RateTerm::constraint).max().orElse(-1) + 1];
    for (int[] own : terms.byConstraint()) {
      sharedPrices[terms.get(own[0]).constraint()] =
          Arrays.stream(own)
                  .mapToDouble(u -> terms.get(u).weight() * ownPricePerMultiplier(2 * u))
                  .sum()
              / Arrays.stream(own).mapToDouble(u -> terms.get(u).weight()).sum();
    }
  }

  /**
   * Of the selected weight in a cell. Scaling a model changes its smoothed decisions and not its
   * real ones, so that part is taken out.
   */
  private double[] gradientOfSelected(int group, boolean positive) {
    double[] smoothed = at.sums().cell(group, positive).gradient(scaling);
    return Doubles.plus(
        smoothed,
        -Doubles.dot(smoothed, at.point()) / Math.max(1e-100, Doubles.dot(radial, at.point())),
        radial);
  }

  /** Of the error rate on the objective's rows. */
  double[] gradientOfError() {
    return Doubles.times(
        1 / at.sums().fit().weight(0),
        Doubles.minus(gradientOfSelected(0, false), gradientOfSelected(0, true)));
  }

  /** The sum of each cut's gradient times its factor. */
  double[] combined(double[] factors) {
    return gradients.length == 0
        ? new double[radial.length]
        : LagrangianEvaluation.combine(gradients, factors);
  }

  static int otherEnd(int j) {
    return j ^ 1;
  }

  static boolean isUpper(int j) {
    return j % 2 == 0;
  }

  /**
   * What selecting a unit of weight in the cut's group adds to its value; 0 if the constraint has
   * no such end.
   */
  static double slope(RateTerms terms, int j, boolean positive) {
    double bound = terms.get(j / 2).fixedBound(isUpper(j));
    return Double.isFinite(bound)
        ? (isUpper(j) ? 1 : -1) * terms.get(j / 2).slope(positive, bound)
        : 0;
  }

  RateTerms terms() {
    return terms;
  }

  PricedOracle.Reading reading() {
    return at;
  }

  int count() {
    return gradients.length;
  }

  RateTerm term(int j) {
    return terms.get(j / 2);
  }

  double[] gradient(int j) {
    return gradients[j];
  }

  /** NaN for a precision with no selected row. */
  double rate(int u) {
    return terms.get(u).rule().rate().of(confusions[u]);
  }

  /** How far the term is beyond this end of a window; -1 if there is no such end. */
  double value(int j, RateWindow window) {
    double end = isUpper(j) ? window.high() : window.low();
    return Double.isFinite(end)
        ? (isUpper(j) ? 1 : -1) * term(j).above(confusions[j / 2], end)
        : -1;
  }

  private double overCells(int j, ToDoubleFunction<RateCell> measure) {
    return Stream.of(false, true)
        .mapToDouble(
            positive ->
                Math.abs(slope(terms, j, positive))
                    * measure.applyAsDouble(at.sums().cell(term(j).group(), positive)))
        .sum();
  }

  /** About how much the value changes as its group's scores move by their deviation. */
  double range(int j) {
    return at.deviation() * overCells(j, RateCell::density);
  }

  /** The price that pushes the group's scores as hard as a multiplier of 1 on the cut does. */
  double ownPricePerMultiplier(int j) {
    double row = 1.0 / term(j).rows();
    return (overCells(j, RateCell::density) + row * pricePerMultiplier())
        / (overCells(j, RateCell::slopes) + row);
  }

  /**
   * The price that a multiplier of 1 stands for. The groups of a gap or a ratio share one, so that
   * their prices balance as their multipliers do.
   */
  double pricePerMultiplier(int j) {
    return term(j).rule().comparesGroups()
        ? sharedPrices[term(j).constraint()]
        : ownPricePerMultiplier(j);
  }

  /** The same for the objective's rows. */
  double pricePerMultiplier() {
    RateCell negative = at.sums().cell(0, false);
    RateCell positive = at.sums().cell(0, true);
    return (negative.density() + positive.density())
        / Math.max(1e-100, negative.slopes() + positive.slopes());
  }
}
