package io.ipds.solver.conflict;

import io.ipds.linalg.Rounded;
import io.ipds.linalg.Triplets;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * A convex constraint G <= 0, by its tangent at a point and its constant Hessian.
 *
 * @param index the variables of {@code gradient}. Only one that has curvature may come twice, or
 *     have a rounded entry
 * @param value G at the point
 * @param allowed how far the tolerances let G exceed 0
 * @param curvature semidefinite as far as {@link Definiteness#isSemidefinite} can tell; empty if it
 *     is not known
 */
public record Cut(
    int[] index, double[] gradient, Rounded value, double allowed, Triplets curvature) {
  boolean boundsOneVariable() {
    return index.length == 1 && curvature.count() == 0;
  }

  /**
   * For each variable of the cuts that have a multiplier, in order, the sum of the sizes of its
   * entries times those.
   */
  static Map<Integer, Double> gradientSizes(List<Cut> cuts, double[] y) {
    Map<Integer, Double> sizes = new TreeMap<>();
    for (int j = 0; j < y.length; j++) {
      for (int k = 0; y[j] > 0 && k < cuts.get(j).index().length; k++) {
        sizes.merge(
            cuts.get(j).index()[k], Math.abs(y[j] * cuts.get(j).gradient()[k]), Double::sum);
      }
    }
    return sizes;
  }
}
