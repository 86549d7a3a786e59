/** Linear and convex quadratic programs with very many linear and convex quadratic constraints. */
package io.ipds.problems.program;
