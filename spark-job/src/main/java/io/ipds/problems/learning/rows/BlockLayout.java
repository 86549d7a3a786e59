package io.ipds.problems.learning.rows;

import java.io.Serializable;
import java.util.UUID;

/** What executors need to read blocks in the solver's numbering. */
public record BlockLayout(FeatureScaling scaling, GroupIndex groups, UUID identity)
    implements Serializable {
  public BlockLayout(FeatureScaling scaling, GroupIndex groups) {
    this(scaling, groups, UUID.randomUUID());
  }
}
