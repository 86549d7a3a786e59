/** The kinds of problem, each stated as a saddle for the one outer loop. */
package io.ipds.problems;
