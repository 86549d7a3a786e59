package io.ipds.solver.inner;

/**
 * Where a subsolver stopped.
 *
 * @param value the subproblem's whole objective
 * @param error how far that is above the minimum: proved by {@link Subproblem#withProvedError}, but
 *     only estimated by {@link QuasiNewton}
 * @param remaining the step that a model predicts to the minimum; zero where there is no model
 */
public record Solution<T extends Tangent>(T at, double value, double error, double[] remaining) {}
