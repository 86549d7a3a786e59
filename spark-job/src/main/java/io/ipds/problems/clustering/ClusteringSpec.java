package io.ipds.problems.clustering;

import java.util.OptionalDouble;

/**
 * The numbers of a clustering job.
 *
 * @param width the Gaussian kernel's; absent for the linear kernel
 */
record ClusteringSpec(OptionalDouble width, double l2, double alpha, double c, double balance) {
  /** The most objects. Each step decomposes a matrix of this order, on the driver. */
  static final int MAX_OBJECTS = 500;

  /** The most samples times objects, since the driver holds a multiplier for each. */
  static final int MAX_ROWS = 2_000_000;
}
