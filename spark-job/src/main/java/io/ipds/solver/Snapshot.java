package io.ipds.solver;

/**
 * A place from which a solve can go on. It only steers: nothing in it is taken as proved.
 *
 * @param k the paper's iteration counter
 * @param multipliers those that the driver holds, in the problem's own order
 * @param folder where the executors keep the multipliers of rows; empty if there are none
 */
public record Snapshot(long k, double[] x, double[] multipliers, String folder) {}
