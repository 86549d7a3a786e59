/** Reads users' tables, through Spark or through our own text readers. */
package io.ipds.data;
