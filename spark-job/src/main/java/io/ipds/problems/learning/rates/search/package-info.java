/** The search for a model that meets the rates. */
package io.ipds.problems.learning.rates.search;
