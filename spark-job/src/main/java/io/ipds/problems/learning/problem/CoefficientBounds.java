package io.ipds.problems.learning.problem;

import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.ConstraintValue;
import io.ipds.problems.learning.conflict.LinearConstraint;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.prox.L1Box;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.Violations;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The l1 penalty and the {@code coefficient} constraints, as a box in the solver's coordinates. */
public final class CoefficientBounds {
  /** A bound in original units on coordinate j. */
  private record Side(String name, int j, double bound, boolean atMost) {}

  private final FeatureScaling scaling;
  private final List<Side> sides = new ArrayList<>();
  private final List<String> contradiction = new ArrayList<>();
  private final L1Box box;

  public CoefficientBounds(LearningSpec spec, FeatureScaling scaling) {
    this.scaling = scaling;
    List<Feature> features = spec.bounds().isEmpty() ? List.of() : scaling.features().list();
    spec.bounds().forEach(bound -> add(bound, features));
    box =
        new L1Box(
            Doubles.of(
                scaling.dimension(), j -> j % scaling.features().size() == 0 ? 0 : spec.l1()),
            Doubles.filled(scaling.dimension(), Double.NEGATIVE_INFINITY),
            Doubles.filled(scaling.dimension(), Double.POSITIVE_INFINITY));
    // The tightest bounds in original units, where no rounding can hide that they cross.
    double[] lower = box.lower().clone();
    double[] upper = box.upper().clone();
    for (Side side : sides) {
      int j = side.j();
      if (side.atMost()) {
        upper[j] = Math.min(upper[j], side.bound());
      } else {
        lower[j] = Math.max(lower[j], side.bound());
      }
    }
    for (Side side : sides) {
      int j = side.j();
      if (scaling.scale(j) == 0) {
        if (side.atMost() ? side.bound() < 0 : side.bound() > 0) {
          contradiction.add(side.name() + ", but the feature is constant, so its coefficient is 0");
        }
      } else {
        if (lower[j] > upper[j] && side.bound() == (side.atMost() ? upper : lower)[j]) {
          contradiction.add(side.name());
        }
        // The solve ends at once if they contradict, but it still reports on a point.
        box.lower()[j] = lower[j] / scaling.scale(j);
        box.upper()[j] = Math.max(lower[j], upper[j]) / scaling.scale(j);
      }
    }
  }

  private void add(LearningSpec.CoefficientBound bound, List<Feature> features) {
    boolean exact = features.stream().anyMatch(f -> f.name().equals(bound.feature()));
    int[] matches =
        IntStream.range(0, features.size())
            .filter(
                j ->
                    exact
                        ? features.get(j).name().equals(bound.feature())
                        : features.get(j).name().equalsIgnoreCase(bound.feature()))
            .filter(j -> bound.level().isEmpty() || bound.level().equals(features.get(j).level()))
            .toArray();
    if (matches.length == 0) {
      throw new Refusal(
          bound.key()
              + ".feature: the model has no feature '"
              + bound.feature()
              + "'"
              + bound.level().map(level -> " with level '" + level + "'").orElse("")
              + "; it has "
              + features.stream().map(Feature::name).distinct().limit(20).toList());
    }
    for (int j :
        Arrays.stream(scaling.intercepts())
            .flatMap(first -> Arrays.stream(matches).map(match -> first + 1 + match))
            .toArray()) {
      String name = "coefficient (" + scaling.describe(j, features) + ")";
      if (Double.isFinite(bound.atLeast())) {
        sides.add(new Side(name + " >= " + bound.atLeast(), j, bound.atLeast(), false));
      }
      if (Double.isFinite(bound.atMost())) {
        sides.add(new Side(name + " <= " + bound.atMost(), j, bound.atMost(), true));
      }
    }
  }

  public Stream<String> names() {
    return sides.stream().map(Side::name);
  }

  public L1Box box() {
    return box;
  }

  /** The bounds that no coefficient can meet together; empty if there are none. */
  public List<String> contradiction() {
    return contradiction;
  }

  /**
   * The multiplier of this bound, per original unit, given a gradient in the solver's coordinates.
   */
  private double multiplier(Side side, double[] x, double[] slope, double l1) {
    int j = side.j();
    if (!isOn(side, x)) {
      return 0;
    }
    double outward = side.atMost() ? 1 : -1;
    return Math.max(0, -outward * slope[j] - l1 * (x[j] * outward >= 0 ? 1 : -1))
        / scaling.scale(j);
  }

  /** The bounds that a point lies on, with their names. */
  public Map<LinearConstraint.Face, String> facesAt(double[] x) {
    Map<LinearConstraint.Face, String> faces = new LinkedHashMap<>();
    for (Side side : sides) {
      int sign = side.atMost() ? 1 : -1;
      if (isOn(side, x)) {
        faces.putIfAbsent(
            new LinearConstraint.Face(sign, side.j(), sign * side.bound()), side.name());
      }
    }
    return faces;
  }

  private boolean isOn(Side side, double[] x) {
    return scaling.scale(side.j()) != 0 && x[side.j()] == side.bound() / scaling.scale(side.j());
  }

  /** The coefficients in original units, with what rounding has pushed past a bound clipped. */
  public double[] clipped(double[] original) {
    double[] clipped = original.clone();
    for (Side side : contradiction.isEmpty() ? sides : List.<Side>of()) {
      clipped[side.j()] =
          side.atMost()
              ? Math.min(clipped[side.j()], side.bound())
              : Math.max(clipped[side.j()], side.bound());
    }
    return clipped;
  }

  /** How far coefficients in original units break the bounds. */
  public Violations violations(double[] original, Settings settings) {
    Violations violations = new Violations();
    for (Side side : sides) {
      double over = original[side.j()] - side.bound();
      violations.add(Rounded.nearly(side.atMost() ? over : -over), settings.allowed(side.bound()));
    }
    return violations;
  }

  public List<ConstraintValue> report(double[] x, double[] original, Optional<double[]> gradient) {
    return sides.stream()
        .map(
            side ->
                new ConstraintValue(
                    side.name(),
                    original[side.j()],
                    side.bound(),
                    side.atMost(),
                    gradient
                        .map(slope -> multiplier(side, x, slope, box.l1()[side.j()]))
                        .orElse(0.0)))
        .toList();
  }
}
