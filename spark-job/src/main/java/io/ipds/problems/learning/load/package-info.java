/** Reads a table into blocks, and refuses or warns of what cannot be used. */
package io.ipds.problems.learning.load;
