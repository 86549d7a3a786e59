/** Objectives with a multiplier for each row, and vectors that live beside the rows. */
package io.ipds.problems.learning.risk;
