package io.ipds.problems.learning.solve;

import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.linalg.SubsetCholesky;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.pass.DesignRows;
import io.ipds.problems.learning.pass.HessianSample;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.rows.ResidualColumn;
import io.ipds.prox.L1Box;
import io.ipds.solver.Budget;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Finds the columns that others nearly determine on some rows. One read factors their Gram matrix,
 * which shows the suspects but loses half of the digits. Further reads measure each suspect's
 * residual precisely, and refine it.
 */
final class WeakColumns {
  /**
   * A direction of unit length is weak if it moves the scores by a mean square below this. The
   * solver's proximal term, of 1e-9, would then begin to hold its steps back.
   */
  private static final double WEAK = 1e-7;

  /** Below this, a gain of 1e-6 along such a direction could lie beyond the radius. */
  private static final double HIDDEN = 1e-10;

  /**
   * A residual of up to this share of its terms is taken for their rounding. It allows for numbers
   * that were saved with 15 digits.
   */
  private static final double ROUNDING = 32 * Rounded.UNIT;

  /** Each refinement gains up to 16 digits. */
  private static final int MAX_REFINEMENTS = 8;

  enum Kind {
    /** The residual is rounding, so the column adds nothing to the others. */
    REDUNDANT,
    /** The residual is real, and can take the column's place. */
    REPLACEABLE,
    /**
     * It is real and hidden, but the column is sparse, or those that determine it have bounds or
     * l1.
     */
    IRREPLACEABLE
  }

  record Found(Kind kind, ResidualColumn residual) {}

  /**
   * @param regressors the number of the factor's first columns that it is regressed on
   */
  private record Suspect(
      int position, double[] combination, int regressors, boolean isReplaceable) {}

  private final LearningProblem problem;
  private final FeatureScaling scaling;
  private final DesignRows rows;
  private final Budget budget;
  private final int[] head;

  /** By place in the head: the mean products of the columns. */
  private final double[][] gram;

  private final boolean hasRows;
  private final SubsetCholesky factor;

  /** Reads the rows once. */
  WeakColumns(LearningProblem problem, DesignRows rows, Budget budget) {
    this.problem = problem;
    this.rows = rows;
    this.budget = budget;
    scaling = problem.data().scaling();
    head = scaling.hessianPattern().head();
    HessianSample sample = read(new DesignRows.Products(rows));
    gram = sample.ofDrawnRows(scaling);
    double weight = sample.drawnCurvature();
    hasRows = weight > 0;
    Arrays.setAll(gram, a -> Doubles.times(1 / weight, gram[a]));
    factor = new SubsetCholesky(gram);
  }

  private <R> R read(Task<Block, R> task) {
    long count = problem.data().statistics().rows();
    budget.chargeRead(count, count, true, false);
    return problem.data().blocks().reduce("look for weak directions", task);
  }

  /**
   * The order of the positions in the factor. A column is regressed only on earlier ones, and those
   * must be free of bounds and l1, which would no longer be on one coordinate each.
   */
  static Comparator<Integer> order(LearningProblem problem) {
    FeatureMap features = problem.data().scaling().features();
    return Comparator.<Integer, Boolean>comparing(j -> !isFree(problem, j))
        .thenComparing(j -> isNumeric(features, j))
        .thenComparing(Comparator.naturalOrder());
  }

  private static boolean isFree(LearningProblem problem, int j) {
    L1Box box = problem.bounds().box();
    return box.l1()[j] == 0
        && Double.isInfinite(box.lower()[j])
        && Double.isInfinite(box.upper()[j]);
  }

  private static boolean isNumeric(FeatureMap features, int j) {
    return j >= 1 && j <= features.numericCount();
  }

  /** Passes over the positions that are known to be redundant. Empty if the budget ends first. */
  Optional<List<Found>> find(Set<Integer> redundant) {
    List<Found> found = new ArrayList<>();
    List<Suspect> open = hasRows ? suspects(redundant) : List.of();
    for (int refinements = 0; !open.isEmpty(); refinements++) {
      if (!budget.affords(2)) {
        return Optional.empty();
      }
      DesignRows.Measured measured =
          read(new DesignRows.Measure(rows, open.stream().map(Suspect::combination).toList()));
      List<Suspect> refined = new ArrayList<>();
      for (int k = 0; k < open.size(); k++) {
        Suspect suspect = open.get(k);
        ResidualColumn residual = measured.column(k, suspect.position(), suspect.combination());
        double[] all = measured.products(k, scaling);
        double[] products = Doubles.of(head.length, a -> all[head[a]]);
        double[] rest = factor.solveOnFirst(suspect.regressors(), products);
        double explained = Doubles.dot(rest, products) / Math.pow(residual.deviation(), 2);
        if (isRounding(residual, measured)) {
          found.add(new Found(Kind.REDUNDANT, residual));
        } else if (explained > 0.5 && refinements < MAX_REFINEMENTS) {
          refined.add(
              new Suspect(
                  suspect.position(),
                  Doubles.minus(
                      suspect.combination(), scaling.changeInOriginalUnits(byPosition(rest))),
                  suspect.regressors(),
                  suspect.isReplaceable()));
        } else {
          found.add(
              new Found(suspect.isReplaceable() ? Kind.REPLACEABLE : Kind.IRREPLACEABLE, residual));
        }
      }
      open = refined;
    }
    return Optional.of(found);
  }

  private static boolean isRounding(ResidualColumn residual, DesignRows.Measured measured) {
    double[] combination = residual.combination();
    double[] terms = Doubles.of(combination.length, j -> combination[j] * measured.featureSize(j));
    return terms[residual.position()] == 0
        || residual.deviation() <= ROUNDING * Doubles.norm(terms);
  }

  /** Factors the columns in order, and leaves out those that the earlier ones nearly determine. */
  private List<Suspect> suspects(Set<Integer> redundant) {
    FeatureMap features = scaling.features();
    List<Suspect> suspects = new ArrayList<>();
    int freeColumns = 0;
    for (int a :
        IntStream.range(0, head.length)
            .filter(a -> scaling.scale(head[a]) > 0 && !redundant.contains(head[a]))
            .boxed()
            .sorted(Comparator.comparing(a -> head[a], order(problem)))
            .toList()) {
      int j = head[a];
      boolean isNumeric = isNumeric(features, j);
      boolean isSparse = j >= features.firstSparse() && scaling.hessianPattern().isDense();
      if (!isNumeric && !isSparse) {
        // Levels depend on one another exactly or not at all.
        double[] row = factor.forward(gram[a]);
        if (gram[a][a] - Doubles.dot(row, row) > HIDDEN * gram[a][a]) {
          factor.append(a);
        }
      } else if (isNumeric && problem.spec().l1() == 0 && strength(a, freeColumns) < WEAK) {
        suspects.add(suspect(a, freeColumns, true));
      } else if (strength(a, factor.size()) < HIDDEN) {
        suspects.add(suspect(a, factor.size(), false));
      } else {
        factor.append(a);
      }
      freeColumns = isFree(problem, j) ? factor.size() : freeColumns;
    }
    return suspects;
  }

  /**
   * The mean square of a column's residual, for each unit of squared length of the step that gives
   * it.
   */
  private double strength(int a, int regressors) {
    double[] regression = factor.solveOnFirst(regressors, gram[a]);
    double squaredLength = 1 + Doubles.dot(regression, regression);
    if (!scaling.hasIntercept()) {
      // Columns that are not centred can be far larger than 1, and the rounding of their products
      // would pass for a residual.
      squaredLength =
          Math.max(
              squaredLength,
              gram[a][a]
                  + IntStream.range(0, head.length)
                      .mapToDouble(b -> regression[b] * regression[b] * gram[b][b])
                      .sum());
    }
    return (gram[a][a] - Doubles.dot(regression, gram[a])) / squaredLength;
  }

  private Suspect suspect(int a, int regressors, boolean isReplaceable) {
    int j = head[a];
    double[] step = Doubles.times(-1, byPosition(factor.solveOnFirst(regressors, gram[a])));
    step[j] = 1;
    double[] combination = scaling.changeInOriginalUnits(Doubles.times(1 / scaling.scale(j), step));
    combination[j] = 1;
    return new Suspect(j, combination, regressors, isReplaceable);
  }

  private double[] byPosition(double[] byPlace) {
    double[] all = new double[scaling.features().size()];
    IntStream.range(0, head.length).forEach(a -> all[head[a]] = byPlace[a]);
    return all;
  }
}
