/** Whether a stored model still meets its job's constraints on new rows. */
package io.ipds.problems.learning.monitor;
