/** A model as it is written, on every row: its totals, metrics and breakdowns. */
package io.ipds.problems.learning.evaluation;
