/** Subsolvers for steps 1, 3 and 6. Knows nothing of Spark or files. */
package io.ipds.solver.inner;
