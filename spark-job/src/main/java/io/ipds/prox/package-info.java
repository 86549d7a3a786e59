/** Penalties, domains and distance-generating functions. Knows nothing of Spark or files. */
package io.ipds.prox;
