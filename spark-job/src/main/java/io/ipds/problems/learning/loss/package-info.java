/** The losses of a score against a label. */
package io.ipds.problems.learning.loss;
