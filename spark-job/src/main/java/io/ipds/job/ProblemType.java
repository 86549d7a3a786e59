package io.ipds.job;

import java.util.List;
import java.util.function.Function;

/**
 * One value of a job's {@code problem} key. The command lists them, so that nothing in this package
 * has to know any.
 *
 * @param keys the top-level keys that it takes, besides {@code problem} and {@code solver}
 * @param files what it may write into the output folder, besides the files of every job
 * @param reader reads and checks those keys
 */
public record ProblemType(
    String name,
    List<String> keys,
    List<String> files,
    Function<JobSection, ProblemDefinition> reader) {}
