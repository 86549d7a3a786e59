/**
 * Constraints on counted rates: their exact values, their conflicts, and their test on unseen rows.
 */
package io.ipds.problems.learning.rates;
