package io.ipds.job;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.data.Source;
import io.ipds.output.Folder;
import io.ipds.solver.Settings;
import java.util.List;
import java.util.Optional;

/** A job's problem, with its keys read and checked, and nothing loaded yet. */
public interface ProblemDefinition {
  /** Every table that it reads. */
  List<Source> sources();

  /**
   * Reads and checks the data, under the placement and the seed. The result can be solved any
   * number of times.
   */
  LoadedProblem load(JobContext context, Settings settings);

  /** Whether the executors write some of its output. */
  default boolean writesOnExecutors() {
    return false;
  }

  /**
   * A path solves its problems from the lowest rank up, and those of one rank in the order given.
   */
  default double rankInPath() {
    return 0;
  }

  /** Whatever decides the answer besides the job's text and its sources. */
  default String extraIdentity() {
    return "";
  }

  /**
   * This problem on the data that another one has loaded, if that serves. Only the other one is to
   * be closed.
   */
  default Optional<LoadedProblem> on(LoadedProblem loaded) {
    return Optional.empty();
  }

  /**
   * The problem with any choice that a solve made, as its output folder and that folder's
   * result.json state it.
   */
  default ProblemDefinition asSolved(Folder output, JsonNode result) {
    return this;
  }
}
