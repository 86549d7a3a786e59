/**
 * Proofs that constraints conflict at every point, however far away. Knows nothing of Spark or
 * files.
 */
package io.ipds.solver.conflict;
