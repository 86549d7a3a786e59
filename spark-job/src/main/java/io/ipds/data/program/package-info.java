/** Programs from MPS and QPS files, and from tables. */
package io.ipds.data.program;
