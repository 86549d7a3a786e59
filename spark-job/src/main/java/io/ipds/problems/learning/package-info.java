/** Linear models under constraints and robust objectives: what to solve, and the answer. */
package io.ipds.problems.learning;
