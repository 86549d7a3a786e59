package io.ipds.solver.inner;

/**
 * The paper's N1, N2, M1 or M2. An instance serves one family of subproblems, and keeps its
 * estimates of their curvature between calls.
 */
public interface Subsolver {
  <T extends Tangent> Solution<T> minimize(Subproblem<T> problem, T start, StopCondition stop);
}
