package io.ipds.command;

import io.ipds.job.ProblemType;
import io.ipds.problems.allocation.AllocationJob;
import io.ipds.problems.clustering.ClusteringJob;
import io.ipds.problems.custom.CustomJob;
import io.ipds.problems.learning.LearningJob;
import io.ipds.problems.program.ProgramJob;
import java.util.List;

/** The kinds of problem that the command solves. */
public final class ProblemTypes {
  public static final List<ProblemType> ALL =
      List.of(
          LearningJob.TYPE,
          ProgramJob.TYPE,
          AllocationJob.TYPE,
          ClusteringJob.TYPE,
          CustomJob.TYPE);

  private ProblemTypes() {}
}
