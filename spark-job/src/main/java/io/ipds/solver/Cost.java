package io.ipds.solver;

/**
 * What a solve has used.
 *
 * @param passes rows read, over the rows in the data
 * @param rounds Spark jobs
 * @param primalCalls rows read for the primal oracle; {@code dualCalls} likewise
 */
public record Cost(
    long iterations,
    double passes,
    long rounds,
    long primalCalls,
    long dualCalls,
    double seconds) {}
