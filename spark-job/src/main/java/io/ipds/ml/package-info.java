/** Spark ML estimators and models, for pipelines and cross-validation. */
package io.ipds.ml;
