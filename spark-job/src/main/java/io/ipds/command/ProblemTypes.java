package io.ipds.command;

import io.ipds.job.ClusteringJob;
import io.ipds.job.CustomJob;
import io.ipds.job.LearningJob;
import io.ipds.job.ProblemType;
import io.ipds.job.ProgramJob;
import java.util.List;

/** The kinds of problem that the command solves. */
public final class ProblemTypes {
  public static final List<ProblemType> ALL =
      List.of(LearningJob.TYPE, ProgramJob.TYPE, ClusteringJob.TYPE, CustomJob.TYPE);

  private ProblemTypes() {}
}
