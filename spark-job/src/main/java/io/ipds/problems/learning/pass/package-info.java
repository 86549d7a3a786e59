/** The solver's pass over the rows: values, gradients and a sampled Hessian. */
package io.ipds.problems.learning.pass;
