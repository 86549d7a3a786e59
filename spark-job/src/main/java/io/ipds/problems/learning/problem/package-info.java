/**
 * One spec on loaded rows, in the solver's coordinates: its functions, penalty, oracle and route.
 */
package io.ipds.problems.learning.problem;
