/**
 * Chooses the terms of a score, and their penalties, by trial fits on a sample. Nothing here is
 * proved.
 */
package io.ipds.problems.learning.terms;
