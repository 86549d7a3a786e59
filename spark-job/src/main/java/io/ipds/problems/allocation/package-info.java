/** The job of an allocation, with its output, its report and its audit. */
package io.ipds.problems.allocation;
