/** A loaded program: its variables and rows, and the bounds that multipliers prove of it. */
package io.ipds.problems.program.model;
