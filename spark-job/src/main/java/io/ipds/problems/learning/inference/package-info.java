/** How sure a fit's coefficients are, and the table of them against their base levels. */
package io.ipds.problems.learning.inference;
