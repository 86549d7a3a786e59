/** The readers of MPS and LP files, and of programs given as tables. */
package io.ipds.problems.program.read;
