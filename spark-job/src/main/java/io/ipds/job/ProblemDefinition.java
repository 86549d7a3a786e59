package io.ipds.job;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Source;
import io.ipds.output.Folder;
import io.ipds.output.report.ReportTable;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Run;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** One kind of problem, with its keys read and checked. */
public interface ProblemDefinition {
  /** Every table that it reads. */
  List<Source> sources();

  Loaded load(JobContext context, Run run);

  /** Whatever decides the answer besides the job's text and its sources. */
  default String extraIdentity() {
    return "";
  }

  /** The problem with its data in memory. */
  interface Loaded extends AutoCloseable {
    /** What is known of the data, as names and values, for {@code --dry-run} and result.json. */
    Map<String, Object> facts();

    boolean onExecutors();

    /** Solves. After a warm start, the first point that is certified is the earlier answer. */
    Answer solve(Run run, Optional<Folder> warmStart);

    /** Why the answer in this folder is no point of the problem's domain, if it is not. */
    Optional<String> flaw(Folder output);

    /** How the rows are partitioned and packed, where saved state depends on that. */
    default String packing() {
      return "";
    }

    @Override
    void close();
  }

  /** What a solve found, beside its certificate. */
  interface Answer extends AutoCloseable {
    List<ConstraintValue> constraints();

    /** Adds this kind's own fields to result.json. */
    void describe(ObjectNode result);

    /** Writes this kind's own files. */
    void write(Folder folder);

    /** The answer's largest entries, for the report. */
    ReportTable largestEntries();

    /** Tables for the report that are shown even if there is no answer. */
    default List<ReportTable> diagnostics() {
      return List.of();
    }

    @Override
    default void close() {}
  }
}
