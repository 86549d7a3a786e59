/** Job files: their keys, and how each kind of problem is loaded, solved and written. */
package io.ipds.job;
