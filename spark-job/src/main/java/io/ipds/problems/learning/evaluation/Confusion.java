package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.ExactSum;
import io.ipds.problems.learning.rows.Outcome;
import java.io.Serializable;
import java.math.BigDecimal;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The weight of each {@link Outcome} among some rows, with no rounding. */
public final class Confusion implements Serializable {
  private static final long serialVersionUID = 1;

  private final ExactSum[] weights =
      Stream.generate(ExactSum::new).limit(Outcome.ALL.size()).toArray(ExactSum[]::new);
  private long undecided;

  /** A row is undecided if a plain sum of its score's terms could fall on either side of 0. */
  void add(Outcome outcome, double weight, boolean isUndecided) {
    weights[outcome.index()].add(weight);
    undecided += isUndecided ? 1 : 0;
  }

  void add(Confusion other) {
    for (int k = 0; k < weights.length; k++) {
      weights[k].add(other.weights[k]);
    }
    undecided += other.undecided;
  }

  public BigDecimal weightOf(Predicate<Outcome> taken) {
    return Outcome.ALL.stream()
        .filter(taken)
        .map(outcome -> weights[outcome.index()].value())
        .reduce(BigDecimal.ZERO, BigDecimal::add);
  }

  /** Rounded, by {@link Outcome#index}. */
  public double[] weights() {
    return Doubles.of(weights.length, k -> weights[k].value().doubleValue());
  }

  public long undecidedRows() {
    return undecided;
  }

  /** "everyone" or "no one", if the model selects that. */
  public Optional<String> trivialSelection() {
    if (weightOf(Rate.SELECTION::counts).signum() == 0) {
      return Optional.of("no one");
    }
    return weightOf(outcome -> !Rate.SELECTION.counts(outcome)).signum() == 0
        ? Optional.of("everyone")
        : Optional.empty();
  }
}
