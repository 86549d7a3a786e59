package io.ipds.problems.learning.load;

import io.ipds.problems.learning.solve.WarmStart;
import java.util.SortedMap;

/**
 * What cross-validation found.
 *
 * @param heldOut by each l2 that was tried, the objective without its penalty on the rows of a
 *     fold, averaged over the folds
 * @param passes over all of the rows
 * @param nearest a fold's model under an l2 near the chosen one
 */
public record ChosenL2(
    double l2, int folds, SortedMap<Double, Double> heldOut, double passes, WarmStart nearest) {}
