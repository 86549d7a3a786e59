package io.ipds.solver;

/**
 * What a solve has used.
 *
 * @param fullSteps the times that steps 1 to 8 ran, on any stage or model
 * @param restarts the times that a new epoch began after step 3, in place of the other steps
 * @param passes rows read, over the rows in the data
 * @param rounds Spark jobs
 * @param primalCalls rows read for the primal oracle; {@code dualCalls} likewise
 */
public record Cost(
    long iterations,
    long fullSteps,
    long restarts,
    double passes,
    long rounds,
    long primalCalls,
    long dualCalls,
    double seconds) {}
