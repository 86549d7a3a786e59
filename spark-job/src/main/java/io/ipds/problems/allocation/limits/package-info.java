/** The limits, what units choose under their prices, and what those choices prove. */
package io.ipds.problems.allocation.limits;
