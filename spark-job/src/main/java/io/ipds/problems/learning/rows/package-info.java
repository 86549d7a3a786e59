/** Training rows in packed blocks, their statistics and their scaling. */
package io.ipds.problems.learning.rows;
