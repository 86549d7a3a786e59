/** What every kind of problem reports alike. Each kind is a package of its own below this one. */
package io.ipds.problems;
