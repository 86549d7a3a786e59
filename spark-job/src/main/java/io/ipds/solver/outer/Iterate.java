package io.ipds.solver.outer;

import java.util.Optional;

/**
 * The state of Algorithm 1 at the start of iteration k.
 *
 * @param response the smoothed dual response to x, where it is known and accurate enough
 * @param warm the last primal response
 */
public record Iterate<X, Y>(long k, X x, Y lambda, double rho, Optional<Y> response, X warm) {}
