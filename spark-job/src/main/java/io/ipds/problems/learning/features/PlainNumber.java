package io.ipds.problems.learning.features;

import java.util.List;

/** A numeric column as it stands, with one coefficient. */
record PlainNumber(String name, int column) implements Term.Numeric {
  @Override
  public List<Feature> features() {
    return List.of(Feature.number(name));
  }

  @Override
  public void expand(Expansion block) {
    block.keep(column);
  }

  @Override
  public double value(Row row, int k) {
    return row.number(column);
  }

  @Override
  public <R> R accept(NumericVisitor<R> visitor) {
    return visitor.plainNumber(column);
  }
}
