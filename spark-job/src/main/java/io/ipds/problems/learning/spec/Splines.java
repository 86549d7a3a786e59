package io.ipds.problems.learning.spec;

import io.ipds.job.JobSection;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;

/**
 * The numeric features that enter the score as piecewise linear curves.
 *
 * @param auto whether that is every plain numeric column with more than two values
 */
public record Splines(boolean auto, List<Spline> listed) {
  private static final String KEY = "splines";
  private static final int MAX_PIECES = 200;

  /**
   * One feature's curve.
   *
   * @param key where the job states it, such as splines[0]
   * @param knots empty if they are to be found from the data
   * @param pieces the most that such knots make; empty for a number that suits the rows
   * @param direction 1 if the curve must not fall, -1 if it must not rise, and else 0
   */
  public record Spline(
      String key, String feature, List<Double> knots, OptionalInt pieces, int direction) {}

  public boolean isEmpty() {
    return !auto && listed.isEmpty();
  }

  /** The bounds on slopes that make the monotone curves so. */
  Stream<LearningSpec.CoefficientBound> bounds() {
    return listed.stream()
        .filter(spline -> spline.direction() != 0)
        .map(
            spline ->
                new LearningSpec.CoefficientBound(
                    spline.key(),
                    spline.feature(),
                    Optional.empty(),
                    spline.direction() > 0 ? 0 : Double.NEGATIVE_INFINITY,
                    spline.direction() < 0 ? 0 : Double.POSITIVE_INFINITY));
  }

  static Splines read(JobSection root) {
    if (root.is(KEY, "auto")) {
      return new Splines(true, List.of());
    }
    return new Splines(
        false,
        root.has(KEY) ? root.sections(KEY).stream().map(Splines::spline).toList() : List.of());
  }

  private static Spline spline(JobSection section) {
    section.allowing("feature", "knots", "pieces", "monotone");
    if (section.has("knots") && section.has("pieces")) {
      throw new Refusal(section.prefix() + " has both knots and pieces: keep one");
    }
    String feature = section.required("feature", section.text("feature"));
    List<Double> knots = section.numbers("knots");
    if (section.has("knots") && (knots.size() < 2 || knots.size() > MAX_PIECES + 1)) {
      throw section.refuse(
          "knots",
          "must list from 2 to " + (MAX_PIECES + 1) + " numbers, with both ends of the curve");
    }
    for (int k = 1; k < knots.size(); k++) {
      if (!(knots.get(k) > knots.get(k - 1))) {
        throw new Refusal(
            section.name("knots")
                + " are out of order: "
                + knots.get(k)
                + " comes after "
                + knots.get(k - 1)
                + ". List them from the lowest up, each once");
      }
    }
    int direction =
        !section.has("monotone")
            ? 0
            : section
                    .choice("monotone", Optional.empty(), List.of("increasing", "decreasing"))
                    .equals("increasing")
                ? 1
                : -1;
    return new Spline(
        section.prefix(),
        feature,
        knots,
        section.whole("pieces", 1, MAX_PIECES).stream().mapToInt(Long::intValue).findFirst(),
        direction);
  }
}
