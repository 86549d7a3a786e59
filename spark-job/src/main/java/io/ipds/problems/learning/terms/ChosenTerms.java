package io.ipds.problems.learning.terms;

import io.ipds.data.Names;
import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Splines;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * The terms of a model, with what their choice says about the fit.
 *
 * @param trials present if trial fits decided something
 */
public record ChosenTerms(Inputs inputs, Optional<Trials> trials) {
  /**
   * What the trial fits found.
   *
   * @param l2 the one that goes with the terms' scales
   * @param rows those of the sample
   * @param passes over that sample
   * @param heldOut the share of a constant's loss that the last trial removes, on the rows that the
   *     trials held out
   */
  public record Trials(double l2, long rows, long passes, double heldOut) {}

  /**
   * Those of a stored model, for checking it. They are refused unless they are terms of these
   * columns that the spec allows.
   */
  public static ChosenTerms stored(Inputs stored, Inputs columns, LearningSpec spec) {
    if (!stored.with(List.of()).withScales(Map.of()).equals(columns)) {
      throw new Refusal("model.json's inputs are not the features of the data");
    }
    if (!stored.scales().values().stream().allMatch(scale -> scale > 0 && Double.isFinite(scale))) {
      throw new Refusal("model.json's scales must be numbers above 0");
    }
    boolean allowsPairs = spec.terms().searchesPairs() || !spec.terms().pairs().isEmpty();
    for (Term.Declared term : stored.declared()) {
      if (term instanceof Pair && !allowsPairs) {
        throw new Refusal(
            "model.json has the pair '" + Names.brief(term.name()) + "', but the job allows none");
      }
      if ((term instanceof Pair || term instanceof DatePart)
          && term.sources().stream().anyMatch(spec::isBounded)) {
        throw new Refusal(
            "model.json has the term '"
                + Names.brief(term.name())
                + "', which could undo a bound on its feature");
      }
    }
    requireStatedKnots(stored, spec);
    return new ChosenTerms(stored, Optional.empty());
  }

  private static void requireStatedKnots(Inputs stored, LearningSpec spec) {
    for (Splines.Spline stated : spec.terms().splines().listed()) {
      if (!stated.knots().isEmpty()
          && stored.declared().stream()
              .noneMatch(
                  term ->
                      term instanceof Spline spline
                          && Names.folded(spline.name()).equals(Names.folded(stated.feature()))
                          && spline.knots().equals(stated.knots()))) {
        throw new Refusal("model.json does not have the knots of " + stated.key());
      }
    }
  }

  /** The spec with the l2 that it leaves to this choice. */
  public LearningSpec complete(LearningSpec spec) {
    return trials
        .filter(found -> spec.terms().choosesL2())
        .map(found -> spec.withL2(found.l2()))
        .orElse(spec);
  }
}
