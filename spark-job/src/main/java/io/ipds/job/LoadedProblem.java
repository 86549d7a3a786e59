package io.ipds.job;

import io.ipds.output.Folder;
import io.ipds.solver.SolveContext;
import java.util.Map;
import java.util.Optional;

/** A problem with its data in memory. Solving does not change it, and closing frees it. */
public interface LoadedProblem extends AutoCloseable {
  /** What is known of the data, as names and values, for {@code --dry-run} and result.json. */
  Map<String, Object> facts();

  boolean onExecutors();

  /** Solves. After a warm start, the first point that is certified is the earlier answer. */
  Answer solve(SolveContext context, Optional<Folder> warmStart);

  /** Why the answer in this folder is no point of the problem's domain, if it is not. */
  Optional<String> flaw(Folder output);

  /** How the rows are partitioned and packed, where saved state depends on that. */
  default String packing() {
    return "";
  }

  @Override
  void close();
}
