package io.ipds.solver;

import java.util.List;
/**
 * A proof that no point within {@code radius} of the origin meets the named constraints.
 *
 * @param weights the convex combination of those constraints that is positive on the whole ball
 */
public record Conflict(List<String> names, double[] weights, double radius) {}
