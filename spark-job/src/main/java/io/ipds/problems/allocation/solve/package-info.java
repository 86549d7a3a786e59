/** The methods that find the prices and the shares. */
package io.ipds.problems.allocation.solve;
