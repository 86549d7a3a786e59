package io.ipds.problems.learning.rows;

import java.io.Serializable;
import java.util.UUID;

/** What executors need to read blocks in the solver's numbering. */
public record Layout(Space space, Groups groups, UUID identity) implements Serializable {
  public Layout(Space space, Groups groups) {
    this(space, groups, UUID.randomUUID());
  }
}
