/** Training rows in packed blocks, their statistics, and the pass that reads them. */
package io.ipds.problems.learning.rows;
