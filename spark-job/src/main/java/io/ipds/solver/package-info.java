/** The IPDS outer loop, its schedules, limits and certificate. Knows nothing of Spark or files. */
package io.ipds.solver;
