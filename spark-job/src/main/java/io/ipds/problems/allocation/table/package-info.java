/** A table of choices: its keys, its rows as units, and the rows that are written. */
package io.ipds.problems.allocation.table;
