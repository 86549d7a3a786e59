package io.ipds.solver;

/**
 * Where the outer loop stands on one saddle.
 *
 * @param k the paper's iteration counter
 * @param pair the point from which another solve should go on
 * @param residual the schedule's estimate of the distance to a saddle point, in units of the
 *     objective
 */
public record StageState<X, Y>(long k, Saddle.Pair<X, Y> pair, double rho, double residual) {}
