/** Holds blocks of data in the driver or on executors, and runs ordered sums over them. */
package io.ipds.engine;
