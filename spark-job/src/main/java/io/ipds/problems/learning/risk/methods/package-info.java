/** The methods for a multiplier for each row. */
package io.ipds.problems.learning.risk.methods;
