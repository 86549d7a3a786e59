/** Paths, Hadoop settings and the files that tasks write. */
package io.ipds.engine.files;
