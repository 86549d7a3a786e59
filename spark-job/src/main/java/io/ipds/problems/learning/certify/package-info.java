/** What a pass proves: a bound, a conflict, or the value of the written model. */
package io.ipds.problems.learning.certify;
