/**
 * The distributions of a model's features in training, and how far those of new rows have moved
 * from them.
 */
package io.ipds.problems.learning.drift;
