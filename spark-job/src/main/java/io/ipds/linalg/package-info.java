/** Dense and sparse linear algebra. Knows nothing of Spark or files. */
package io.ipds.linalg;
