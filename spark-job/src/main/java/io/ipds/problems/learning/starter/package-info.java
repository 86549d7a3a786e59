/** Looks at a table, and writes a job to start from. */
package io.ipds.problems.learning.starter;
