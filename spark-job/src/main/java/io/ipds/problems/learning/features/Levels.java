package io.ipds.problems.learning.features;

import org.jspecify.annotations.Nullable;

/** A text column, with a coefficient for each of its levels. */
record Levels(String name, int column) implements Term.Coded {
  @Override
  public void expand(Expansion block) {
    block.addCoded(block.codes(column), block.levels(column));
  }

  @Override
  public @Nullable String level(Row row) {
    return row.level(column);
  }

  @Override
  public <R> R accept(CodedVisitor<R> visitor) {
    return visitor.levels(column);
  }
}
