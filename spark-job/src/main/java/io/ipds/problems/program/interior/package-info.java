/** The interior point method, and the search for a ray by it. */
package io.ipds.problems.program.interior;
