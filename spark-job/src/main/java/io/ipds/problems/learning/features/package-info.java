/** The terms of a model, and which coefficient belongs to which. */
package io.ipds.problems.learning.features;
