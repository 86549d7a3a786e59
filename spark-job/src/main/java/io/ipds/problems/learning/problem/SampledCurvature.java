package io.ipds.problems.learning.problem;

import io.ipds.problems.learning.pass.HessianSample;

/**
 * A pass's sample of the Lagrangian's Hessian, without the penalty, and where it was taken.
 *
 * @param leastChance no row with curvature had a lower chance to be drawn
 */
public record SampledCurvature(
    HessianSample sums, double leastChance, double[] point, double[] lambda) {}
