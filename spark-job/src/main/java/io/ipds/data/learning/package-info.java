/** From a table to a training set, and from a model to predictions. */
package io.ipds.data.learning;
