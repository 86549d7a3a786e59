/** Which column or level each coefficient belongs to. */
package io.ipds.problems.learning.features;
