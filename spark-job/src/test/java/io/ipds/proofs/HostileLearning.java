package io.ipds.proofs;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.linalg.Doubles;
import io.ipds.output.Json;
import io.ipds.testing.Workspace;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A small learning job with hostile numbers, which is feasible or infeasible by construction. */
final class HostileLearning {
  private final Hostile draw;
  private final ExactLearning exact;
  private final String job;
  private final boolean infeasible;

  /** Under "constraints", in the job's order. */
  private final List<ExactLearning.Bound> bounds = new ArrayList<>();

  HostileLearning(Hostile draw, Workspace work) {
    this.draw = draw;
    String loss =
        draw.pick(
            "squared",
            "squared",
            "huber",
            "logistic",
            "logistic",
            "squared-hinge",
            "poisson",
            "negative-binomial",
            "gamma",
            "tweedie",
            "quantile",
            "hinge",
            "softmax");
    boolean ofResidual = !ExactLearning.classifies(loss) && !ExactLearning.hasLogLink(loss);
    infeasible = draw.nextInt(6) == 0;
    int rows = 2 * draw.nextInt(2, 7);
    double[][] columns = new double[draw.nextInt(1, 4)][];
    for (int j = 0; j < columns.length; j++) {
      columns[j] = column(rows, j == 0 ? new double[0] : columns[j - 1]);
    }
    double[] weights = Doubles.of(rows, i -> draw.trouble() ? draw.power(-6, 6) : 1);
    // The labels follow the difference of the last two columns, which is tiny where they are nearly
    // collinear.
    double[] last = columns[columns.length - 1];
    double[] signal =
        columns.length > 1 ? Doubles.minus(last, columns[columns.length - 2]) : last.clone();
    double middle = Arrays.stream(signal).sorted().toArray()[rows / 2];
    double spread = Math.max(1e-100, Doubles.maxAbs(Doubles.of(rows, i -> signal[i] - middle)));
    double unit = ofResidual ? draw.scale() : 1;
    double offset =
        ofResidual
            ? draw.offset() * Math.min(1, unit)
            : ExactLearning.hasLogLink(loss) && draw.trouble() ? draw.nextInt(25) : 0;
    double noise = draw.pick(0, 0.01, 1);
    double[] labels =
        Doubles.of(
            rows,
            i ->
                label(
                    loss,
                    offset,
                    unit,
                    3 * (signal[i] - middle) / spread + noise * draw.nextGaussian()));
    if (infeasible) {
      contradict(loss, columns, weights, labels, 4 * unit);
    } else if (ExactLearning.classifies(loss) && Arrays.stream(labels).distinct().count() == 1) {
      labels[0] = otherLabel(loss, labels[0], 0);
    }
    String type = draw.pick("mean", "mean", "mean", "worst-group", "cvar", "chi-square", "kl");
    double parameter = type.equals("cvar") ? draw.pick(0.3, 0.8, 1) : unit * unit * draw.scale();
    double[] offsets = new double[rows];
    if (!loss.equals("softmax") && draw.nextInt(3) == 0) {
      double shared = ofResidual ? draw.offset() * Math.min(1, unit) : 0;
      // The two rows of a pair share theirs.
      Arrays.setAll(
          offsets, i -> i % 2 == 1 ? offsets[i - 1] : shared + unit * draw.nextGaussian());
    }
    exact =
        new ExactLearning(
            columns,
            weights,
            labels,
            offsets,
            new ExactLearning.Keys(
                loss,
                unit,
                draw.nextInt(5) > 0,
                draw.pick("penalized", "penalized", "free", "none"),
                draw.nextInt(8) == 0 ? 0 : 1e-3 * draw.scale(),
                draw.nextInt(5) == 0 ? 0.01 * unit : 0,
                type,
                parameter));
    work.write("t.csv", exact.csv());

    Big[] planted = Big.array(exact.modelSize(), j -> Big.ZERO);
    planted[columns.length] = Big.of(3 * unit / spread);
    planted[columns.length - 1] = columns.length > 1 ? planted[columns.length].times(-1) : Big.ZERO;
    planted[0] = Big.of(offset).minus(planted[columns.length].times(middle));
    if (IntStream.range(0, columns.length).anyMatch(exact::isConstant)) {
      Arrays.fill(planted, 1, planted.length, Big.ZERO);
      planted[0] = Big.of(offset);
    }
    if (!exact.hasIntercept()) {
      // The planted slopes alone could give scores whose exponentials overflow.
      Arrays.fill(planted, Big.ZERO);
    }
    constrain(planted, !loss.equals("softmax"));
    job = exact.job(bounds);
  }

  private double[] column(int rows, double[] before) {
    double scale = draw.scale();
    double offset = draw.offset() * Math.min(1, scale);
    if (before.length > 0 && draw.trouble()) {
      double apart = Doubles.maxAbs(before) * draw.pick(0, 1e-15, 1e-12, 1e-9, 1e-6);
      return Doubles.of(rows, i -> before[i] + apart * draw.nextGaussian());
    }
    if (draw.trouble() && draw.nextInt(3) == 0) {
      int steps = (int) draw.pick(2, 40, 5000);
      return Doubles.of(rows, i -> 0.3 * scale + Math.ulp(0.3 * scale) * draw.nextInt(steps));
    }
    double outlier = draw.trouble() && draw.nextBoolean() ? draw.power(3, 12) : 1;
    return Doubles.of(rows, i -> offset + scale * draw.nextGaussian() * (i == 0 ? outlier : 1));
  }

  private static double label(String loss, double offset, double unit, double score) {
    if (loss.equals("softmax")) {
      return score >= 1 ? 2 : score >= 0 ? 1 : 0;
    }
    if (ExactLearning.classifies(loss)) {
      return score >= 0 ? 1 : -1;
    }
    return ExactLearning.hasLogLink(loss)
        ? Math.ceil(Math.exp(offset + score))
        : offset + unit * score;
  }

  private static double otherLabel(String loss, double label, double apart) {
    return switch (loss) {
      case "softmax" -> (label + 1) % 3;
      case "gamma" -> 10 * label;
      case "poisson", "negative-binomial", "tweedie" -> 0;
      default -> ExactLearning.classifies(loss) ? -label : label + apart;
    };
  }

  /** Makes each odd row a copy of the one before with another label, so that no model fits both. */
  private static void contradict(
      String loss, double[][] columns, double[] weights, double[] labels, double apart) {
    for (int i = 1; i < labels.length; i += 2) {
      for (double[] column : columns) {
        column[i] = column[i - 1];
      }
      weights[i] = weights[i - 1];
      labels[i] = otherLabel(loss, labels[i - 1], apart);
    }
  }

  private void constrain(Big[] planted, boolean hasOneScore) {
    if (infeasible) {
      bounds.add(
          new ExactLearning.Bound(
              "loss", exact.leastLossOfPairs().times(draw.pick(0.1, 0.5, 0.9)).toDouble()));
    } else if (draw.nextInt(3) == 0) {

      double atMost = exact.values("loss", planted).get(0).times(draw.pick(1, 1.01, 2)).roundedUp();
      bounds.add(new ExactLearning.Bound("loss", Math.min(atMost, 1e300)));
    }
    if (hasOneScore && draw.nextInt(3) == 0) {
      Big gap = exact.values("score-gap", planted).stream().reduce(Big.ZERO, Big::max);
      bounds.add(
          new ExactLearning.Bound(
              "score-gap",
              bounds.isEmpty() && !exact.hasOffsets()
                  ? draw.pick(0, 0.1) * gap.toDouble()
                  : gap.roundedUp()));
    }
    if (hasOneScore && draw.nextInt(4) == 0) {
      bounds.add(
          new ExactLearning.Bound(
              "coefficient", Math.max(0, planted[1].roundedUp()) * (bounds.isEmpty() ? 0.5 : 1)));
    }
  }

  String job() {
    return job;
  }

  void check(Workspace.Outcome outcome) {
    JsonNode result = outcome.result();
    String status = result.get("status").asText();
    if (status.equals("infeasible")) {
      assertTrue(infeasible, "infeasible, though a feasible model was planted");
      return;
    }
    Big[] model = exact.read(outcome.json("model.json"));
    double bound = Json.number(result.get("lowerBound"));
    Hostile.checkBound(
        bound,
        exact.dualValueFromAbove(
            bounds,
            Json.numbersByName(outcome.json("state.json").get("multipliers")),
            model,
            Json.number(result.get("radius"))));
    if (status.equals("optimal")) {
      Hostile.checkOptimal(outcome.objective(), exact.objective(model), bound);
      for (ExactLearning.Bound constraint : bounds) {
        exact
            .values(constraint.type(), model)
            .forEach(
                value ->
                    Hostile.checkMet(
                        value.minus(Big.of(constraint.atMost())), constraint.atMost()));
      }
    }
  }
}
