/** The paper's outer loop, its schedules, and the saddle that it iterates on. */
package io.ipds.solver.outer;
