/** Working sets of rows: the passes that choose them, and the solves on them. */
package io.ipds.problems.program.workingset;
