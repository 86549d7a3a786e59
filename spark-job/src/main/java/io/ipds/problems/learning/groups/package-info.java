/** The methods for a multiplier for each group or constraint. */
package io.ipds.problems.learning.groups;
