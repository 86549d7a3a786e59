/** Job files, and the steps of solving and verifying that every kind of problem shares. */
package io.ipds.job;
