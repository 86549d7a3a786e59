/** The entry to a learning solve, its starts and its warnings. */
package io.ipds.problems.learning.solve;
