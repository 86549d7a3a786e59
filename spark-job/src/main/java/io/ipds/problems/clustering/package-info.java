/** Maximum margin clustering, from section 1.2. Matrices are arrays of all their entries. */
package io.ipds.problems.clustering;
