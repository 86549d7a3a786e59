/** A model as one SELECT, in each dialect of SQL. */
package io.ipds.problems.learning.export;
