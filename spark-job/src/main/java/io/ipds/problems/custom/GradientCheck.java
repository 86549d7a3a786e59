package io.ipds.problems.custom;

import io.ipds.linalg.Doubles;
import io.ipds.prox.PenalizedDomain;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.Supplier;
import java.util.function.ToDoubleFunction;
import java.util.function.UnaryOperator;

/** Compares derivatives with finite differences, along a segment inside the domains. */
final class GradientCheck {
  /** How many of the components or constraints are checked. */
  static final int SAMPLE = 16;

  private final SaddleDefinition definition;
  private final SplittableRandom random = new SplittableRandom(1);
  private final List<String> faults = new ArrayList<>();

  /** A point and a direction, such that a step of up to 1 either way stays in the domain. */
  private record Segment(double[] middle, double[] half) {
    double[] at(double t) {
      return Doubles.plus(middle, t, half);
    }
  }

  private GradientCheck(SaddleDefinition definition) {
    this.definition = definition;
  }

  static List<String> of(SaddleDefinition definition, List<Component> components, String noun) {
    GradientCheck check = new GradientCheck(definition);
    check.objective();
    for (int i = 0; i < components.size() && check.faults.isEmpty(); i++) {
      check.component(components.get(i), noun + " " + i);
    }
    return check.faults;
  }

  private Segment segment(PenalizedDomain term) {
    double[] origin = term.origin();
    double scale = Math.min(1, term.domain().diameter() / Math.sqrt(origin.length));
    Supplier<double[]> draw =
        () ->
            term.domain()
                .project(
                    Doubles.of(
                        origin.length, j -> origin[j] + scale * (random.nextDouble() - 0.3)));
    double[] a = draw.get();
    double[] b = draw.get();
    return new Segment(Doubles.mix(0.5, a, b), Doubles.times(0.5, Doubles.minus(a, b)));
  }

  private void objective() {
    Objective f = definition.f();
    Segment x = segment(definition.primal());
    double bend = compare("the gradient of f", x, f::value, f::gradient);
    if (faults.isEmpty()
        && bend
            < 2 * f.modulus() * Doubles.dot(x.half(), x.half()) * (1 - 1e-6)
                - 1e-12 * Doubles.norm(x.half()) * Doubles.norm(f.gradient(x.middle()))) {
      faults.add(
          "f is less convex than its modulus of " + f.modulus() + " says: lower the modulus");
    }
  }

  private void component(Component component, String name) {
    Segment x = segment(definition.primal());
    Segment lambda = segment(definition.dual());
    double convex =
        compare(
            "the gradient in x of " + name,
            x,
            u -> component.value(u, lambda.middle()),
            u -> gradient(component, true, u, lambda.middle()));
    double concave =
        -compare(
            "the gradient in lambda of " + name,
            lambda,
            u -> component.value(x.middle(), u),
            u -> gradient(component, false, x.middle(), u));
    double noise = 1e-9 * (1 + Math.abs(component.value(x.middle(), lambda.middle())));
    if (faults.isEmpty() && Math.min(convex, concave) < -noise) {
      faults.add(
          name
              + " is not "
              + (convex < -noise ? "convex in x" : "concave in lambda")
              + ": check its sign");
    }
    if (faults.isEmpty() && definition.linear() && concave > noise) {
      faults.add(name + " is not linear in lambda: remove linearInLambda()");
    }
  }

  private static double[] gradient(Component component, boolean inX, double[] x, double[] lambda) {
    // The sum starts at 1, which shows a component that overwrites it.
    double[] sum = Doubles.filled(inX ? x.length : lambda.length, 1);
    if (inX) {
      component.addPrimalGradient(x, lambda, sum);
    } else {
      component.addDualGradient(x, lambda, sum);
    }
    return Doubles.of(sum.length, j -> sum[j] - 1);
  }

  /** Returns how much the slope along the segment rises from one end to the other. */
  private double compare(
      String what,
      Segment line,
      ToDoubleFunction<double[]> value,
      UnaryOperator<double[]> gradient) {
    double[] stated = gradient.apply(line.middle());
    double slope = Doubles.dot(stated, line.half());
    double size = Doubles.norm(stated) * Doubles.norm(line.half());
    double measured = Double.NaN;
    for (double step : new double[] {1e-3, 1e-7, 1e-5}) {
      double ahead = value.applyAsDouble(line.at(step));
      measured = (ahead - value.applyAsDouble(line.at(-step))) / (2 * step);
      if (Math.abs(measured - slope) <= 1e-5 * size + 1e-14 * (1 + Math.abs(ahead)) / step) {
        return Doubles.dot(
            Doubles.minus(gradient.apply(line.at(1)), gradient.apply(line.at(-1))), line.half());
      }
    }
    faults.add(
        String.format(
            Locale.ROOT,
            "%s is wrong: along a test direction it gives the slope %.6g, but the values give %.6g",
            what,
            slope,
            measured));
    return 0;
  }
}
