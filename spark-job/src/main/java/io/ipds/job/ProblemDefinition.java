package io.ipds.job;

import io.ipds.data.Source;
import io.ipds.solver.Settings;
import java.util.List;

/** A job's problem, with its keys read and checked, and nothing loaded yet. */
public interface ProblemDefinition {
  /** Every table that it reads. */
  List<Source> sources();

  /**
   * Reads and checks the data, under the placement and the seed. The result can be solved any
   * number of times.
   */
  LoadedProblem load(JobContext context, Settings settings);

  /** Whatever decides the answer besides the job's text and its sources. */
  default String extraIdentity() {
    return "";
  }
}
