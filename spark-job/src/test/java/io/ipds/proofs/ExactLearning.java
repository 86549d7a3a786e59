package io.ipds.proofs;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.linalg.Doubles;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A learning problem by its documented definitions, in 100 digits. A model is its intercept and
 * then its coefficients, in original units, under softmax for each class in turn. Row i is in group
 * i / 2 % 2.
 */
final class ExactLearning {
  /** A constraint: on the loss of all rows, the score gap by group, or the first coefficient. */
  record Bound(String type, double atMost) {}

  /**
   * The keys of a job besides its constraints. {@code unit} is the size of the labels' changes, and
   * Huber's delta.
   */
  record Keys(
      String loss,
      double unit,
      boolean standardize,
      String intercept,
      double l2,
      double l1,
      String objective,
      double parameter) {}

  private static final double POWER = 1.25;
  private static final double THETA = 2.5;
  private static final double LEVEL = 0.75;

  private final double[][] columns;
  private final double[] offsets;
  private final String intercept;
  private final boolean freeIntercept;
  private final boolean hasIntercept;
  private final List<Double> classes;
  private final double[] weights;
  private final double[] labels;
  private final String loss;
  private final double unit;
  private final boolean standardize;
  private final double l2;
  private final double l1;
  private final String objective;
  private final double parameter;
  private final Big[] centres;
  private final Big[] deviations;
  private final Big interceptCentre;
  private final Map<Double, Big> logarithms = new HashMap<>();

  ExactLearning(
      double[][] columns, double[] weights, double[] labels, double[] offsets, Keys keys) {
    this.columns = columns;
    this.weights = weights;
    this.labels = labels;
    this.offsets = offsets;
    loss = keys.loss();
    unit = keys.unit();
    standardize = keys.standardize();
    intercept = keys.intercept();
    freeIntercept = intercept.equals("free");
    hasIntercept = !intercept.equals("none");
    l2 = keys.l2();
    l1 = keys.l1();
    objective = keys.objective();
    parameter = keys.parameter();
    classes =
        loss.equals("softmax")
            ? Arrays.stream(labels).distinct().sorted().boxed().toList()
            : List.of();
    centres = Big.array(columns.length, j -> standardize ? mean(-1, Big.of(columns[j])) : Big.ZERO);
    deviations =
        Big.array(
            columns.length,
            j ->
                standardize && !isConstant(j)
                    ? mean(
                            -1,
                            Big.array(
                                labels.length,
                                i -> Big.of(columns[j][i]).minus(centres[j]).squared()))
                        .sqrt()
                    : Big.ONE);
    Big meanLabel = mean(-1, Big.of(labels));
    interceptCentre =
        classifies(loss)
            ? Big.ZERO
            : hasLogLink(loss)
                ? meanLabel
                    .over(mean(-1, Big.array(labels.length, i -> Big.of(offsets[i]).exp())))
                    .log()
                : meanLabel.minus(mean(-1, Big.of(offsets)));
  }

  static boolean classifies(String loss) {
    return List.of("logistic", "squared-hinge", "hinge", "softmax").contains(loss);
  }

  static boolean hasLogLink(String loss) {
    return List.of("poisson", "negative-binomial", "gamma", "tweedie").contains(loss);
  }

  boolean hasOffsets() {
    return Doubles.maxAbs(offsets) > 0;
  }

  int modelSize() {
    return Math.max(1, classes.size()) * (1 + columns.length);
  }

  boolean hasIntercept() {
    return hasIntercept;
  }

  Big[] read(JsonNode file) {
    int width = 1 + columns.length;
    return Big.array(
        modelSize(),
        j ->
            Big.of(
                j % width > 0
                    ? file.get("coefficients").get(j - j / width - 1).get("value").asDouble()
                    : classes.isEmpty()
                        ? file.get("intercept").asDouble()
                        : file.get("intercepts")
                            .get(Integer.toString(classes.get(j / width).intValue()))
                            .asDouble()));
  }

  private Big[] ofClass(Big[] model, int k) {
    return Arrays.copyOfRange(model, k * (1 + columns.length), (k + 1) * (1 + columns.length));
  }

  boolean isConstant(int j) {
    double[] sorted = Arrays.stream(columns[j]).sorted().toArray();
    return sorted[sorted.length - 1] - sorted[0] <= 16 * Math.ulp(sorted[0]);
  }

  private String features() {
    return IntStream.rangeClosed(1, columns.length)
        .mapToObj(j -> "x" + j)
        .collect(Collectors.joining(","));
  }

  String csv() {
    return "label,o,w,g,"
        + features()
        + "\n"
        + IntStream.range(0, labels.length)
            .mapToObj(
                i ->
                    labels[i]
                        + ","
                        + offsets[i]
                        + ","
                        + weights[i]
                        + ","
                        + i / 2 % 2
                        + Arrays.stream(columns)
                            .map(column -> "," + column[i])
                            .collect(Collectors.joining())
                        + "\n")
            .collect(Collectors.joining());
  }

  String job(List<Bound> bounds) {
    String own =
        switch (objective) {
          case "mean" -> "";
          case "worst-group" -> "by = [g]";
          case "cvar" -> "tail = " + parameter;
          default -> "penalty = " + parameter;
        };
    Map<String, String> keys =
        Map.of("loss", "", "score-gap", "by = [g], ", "coefficient", "feature = x1, ");
    return "problem = learning\ndata.path = t.csv\nweight = w\nfeatures = [%s]\nloss = %s\n%sstandardize = %s\nl2 = %s\nl1 = %s\nobjective { type = %s\n%s }\nconstraints = %s\n"
        .formatted(
            features(),
            loss,
            Map.of(
                        "huber",
                        "huber-delta = " + unit + "\n",
                        "negative-binomial",
                        "theta = " + THETA + "\n",
                        "tweedie",
                        "power = " + POWER + "\n",
                        "quantile",
                        "quantile = " + LEVEL + "\n")
                    .getOrDefault(loss, "")
                + ("intercept = " + intercept + "\n")
                + (hasOffsets() ? "offset = o\n" : ""),
            standardize,
            l2,
            l1,
            objective,
            own,
            bounds.stream()
                .map(
                    b ->
                        "{type = "
                            + b.type()
                            + ", "
                            + keys.get(b.type())
                            + "at-most = "
                            + b.atMost()
                            + "}")
                .toList());
  }

  /** Over one group, or for -1 over all rows. */
  private Big mean(int group, Big[] values) {
    Big[] share =
        Big.array(labels.length, i -> Big.of(group < 0 || i / 2 % 2 == group ? weights[i] : 0));
    return Big.dot(share, values).over(Big.sum(share.length, i -> share[i]));
  }

  private Big[] scores(Big[] model) {
    return Big.array(
        labels.length,
        i ->
            model[0]
                .plus(Big.of(offsets[i]))
                .plus(Big.sum(columns.length, j -> model[1 + j].times(columns[j][i]))));
  }

  private Big loss(Big score, double label) {
    Big y = Big.of(label);
    Big margin = score.times(y);
    Big error = score.minus(y).abs();
    return switch (loss) {
      case "logistic" ->
          Big.ONE.plus(margin.abs().times(-1).exp()).log().plus(margin.times(-1).max(Big.ZERO));
      case "squared-hinge" -> Big.ONE.minus(margin).max(Big.ZERO).squared();
      case "hinge" -> Big.ONE.minus(margin).max(Big.ZERO);
      case "quantile" -> y.minus(score).times(LEVEL).max(y.minus(score).times(LEVEL - 1));
      case "negative-binomial" -> negativeBinomial(score, label, THETA);
      case "gamma" ->
          y.times(score.times(-1).exp()).plus(score).minus(Big.ONE).minus(logarithm(label));
      case "tweedie" ->
          score
              .times(2 - POWER)
              .exp()
              .over(Big.of(2 - POWER))
              .minus(y.times(score.times(1 - POWER).exp()).over(Big.of(1 - POWER)))
              .plus(
                  label > 0
                      ? logarithm(label)
                          .times(2 - POWER)
                          .exp()
                          .over(Big.of((1 - POWER) * (2 - POWER)))
                      : Big.ZERO);
      case "squared" -> error.squared().times(0.5);
      case "huber" ->
          error.isAbove(Big.of(unit))
              ? error.minus(Big.of(unit / 2)).times(unit)
              : error.squared().times(0.5);
      default ->
          score.exp().minus(margin).minus(y).plus(label > 0 ? y.times(logarithm(label)) : Big.ZERO);
    };
  }

  static Big negativeBinomial(Big score, double label, double theta) {
    Big sum = Big.of(label).plus(Big.of(theta));
    Big top = score.max(Big.ZERO);
    Big shrunk = score.minus(top).exp().plus(top.times(-1).exp().times(theta));
    return shrunk
        .over(sum)
        .log()
        .plus(top)
        .times(sum)
        .plus(label > 0 ? Big.of(label).log().minus(score).times(label) : Big.ZERO);
  }

  private Big logarithm(double label) {
    return logarithms.computeIfAbsent(label, key -> Big.of(label).log());
  }

  private Big[] losses(Big[] model) {
    if (!classes.isEmpty()) {
      List<Big[]> byClass =
          IntStream.range(0, classes.size()).mapToObj(k -> scores(ofClass(model, k))).toList();
      return Big.array(
          labels.length,
          i -> {
            Big top = byClass.stream().map(own -> own[i]).reduce(Big::max).orElseThrow();
            return Big.sum(classes.size(), k -> byClass.get(k)[i].minus(top).exp())
                .log()
                .plus(top)
                .minus(byClass.get(classes.indexOf(labels[i]))[i]);
          });
    }
    Big[] scores = scores(model);
    return Big.array(labels.length, i -> loss(scores[i], labels[i]));
  }

  /**
   * Where rows 2k and 2k + 1 share their features and weight, no model has a lower mean loss than
   * this.
   */
  Big leastLossOfPairs() {
    return mean(
        -1,
        Big.array(
            labels.length,
            i -> {
              Big middle = Big.of(labels[i]).plus(Big.of(labels[i ^ 1])).times(0.5);
              return switch (loss) {
                case "softmax" -> Big.of(2).log();
                case "quantile" -> loss(Big.of(Math.max(labels[i], labels[i ^ 1])), labels[i]);
                default -> loss(hasLogLink(loss) ? middle.log() : middle, labels[i]);
              };
            }));
  }

  /** What a constraint bounds from above. For a gap: group 0 above, and below, and then group 1. */
  List<Big> values(String type, Big[] model) {
    if (!type.equals("score-gap")) {
      return List.of(type.equals("loss") ? mean(-1, losses(model)) : model[1]);
    }
    Big[] scores = scores(model);
    return Stream.of(0, 1)
        .map(group -> mean(group, scores).minus(mean(-1, scores)))
        .flatMap(gap -> Stream.of(gap, gap.times(-1)))
        .toList();
  }

  private Big risk(Big[] losses) {
    Big worst = Arrays.stream(losses).reduce(Big.ZERO, Big::max);
    Big strength = Big.of(parameter);
    Function<Function<Big, Big>, Big> average =
        f -> mean(-1, Big.array(losses.length, i -> f.apply(losses[i])));
    return switch (objective) {
      case "mean" -> mean(-1, losses);
      case "worst-group" -> mean(0, losses).max(mean(1, losses));
      case "cvar" ->
          Arrays.stream(losses)
              .map(t -> t.plus(average.apply(l -> l.minus(t).max(Big.ZERO)).over(strength)))
              .reduce(Big::min)
              .orElseThrow();
      case "kl" ->
          worst.plus(strength.times(average.apply(l -> l.minus(worst).over(strength).exp()).log()));
      // The best threshold gives weight to the rows from some loss up, and any other gives more.
      default ->
          Arrays.stream(losses)
              .map(
                  lowest -> {
                    Function<Big, Big> counts = l -> lowest.isAbove(l) ? Big.ZERO : Big.ONE;
                    Big t =
                        average
                            .apply(l -> counts.apply(l).times(l.plus(strength)))
                            .minus(strength)
                            .over(average.apply(counts));
                    return t.plus(
                        average
                            .apply(
                                l ->
                                    Big.ONE
                                        .plus(l.minus(t).over(strength))
                                        .max(Big.ZERO)
                                        .squared()
                                        .minus(Big.ONE))
                            .times(parameter / 2));
                  })
              .reduce(Big::min)
              .orElseThrow();
    };
  }

  private Big penalty(Big[] model) {
    return Big.sum(Math.max(1, classes.size()), k -> penaltyOfScore(ofClass(model, k)));
  }

  private Big penaltyOfScore(Big[] model) {
    return squaredNorm(model, !freeIntercept)
        .times(l2 / 2)
        .plus(Big.sum(columns.length, j -> model[1 + j].times(deviations[j]).abs()).times(l1));
  }

  private Big squaredNorm(Big[] model, boolean withIntercept) {
    Big moved =
        model[0]
            .plus(Big.sum(columns.length, j -> model[1 + j].times(centres[j])))
            .minus(interceptCentre);
    Big[] scaled = Big.array(columns.length, j -> model[1 + j].times(deviations[j]));
    return moved
        .times(withIntercept && hasIntercept ? 1 : 0)
        .squared()
        .plus(Big.dot(scaled, scaled));
  }

  Big objective(Big[] model) {
    return risk(losses(model)).plus(penalty(model));
  }

  private Big lagrangian(List<Bound> bounds, Map<String, Double> multipliers, Big[] model) {
    Big[] losses = losses(model);
    Big total = penalty(model);
    if (objective.equals("worst-group")) {
      Big[] shares =
          Big.array(2, g -> Big.of(multipliers.getOrDefault("0 objective (g = " + g + ")", 0.0)));
      total =
          total.plus(
              Big.dot(shares, Big.array(2, g -> mean(g, losses))).over(shares[0].plus(shares[1])));
    } else {
      total = total.plus(risk(losses));
    }
    for (int k = 0; k < bounds.size(); k++) {
      String type = bounds.get(k).type();
      List<Big> values = type.equals("loss") ? List.of(mean(-1, losses)) : values(type, model);
      for (int v = 0; v < values.size(); v++) {
        String key =
            (k + 1)
                + (v % 2 == 1 ? " below " : " ")
                + type
                + (type.equals("loss") ? " (all rows)" : " (g = " + v / 2 + ")");
        total =
            total.plus(
                values
                    .get(v)
                    .minus(Big.of(bounds.get(k).atMost()))
                    .times(multipliers.getOrDefault(key, 0.0)));
      }
    }
    return total;
  }

  /**
   * The Lagrangian after a few Newton steps from a model. It is never below the dual value, and
   * soon equal to it.
   */
  Big dualValueFromAbove(
      List<Bound> bounds, Map<String, Double> multipliers, Big[] start, double radius) {
    Optional<Big> cap =
        bounds.stream()
            .filter(b -> b.type().equals("coefficient"))
            .map(b -> Big.of(b.atMost()))
            .findFirst();
    int width = 1 + columns.length;
    // A coefficient at a kink or a bound stays there.
    int[] free =
        IntStream.range(0, start.length)
            .filter(
                j ->
                    j % width == 0
                        || !(isConstant(j % width - 1)
                            || (l1 > 0 && start[j].toDouble() == 0)
                            || (j == 1 && cap.isPresent() && !cap.get().isAbove(start[1]))))
            .filter(j -> hasIntercept || j % width > 0)
            // Adding to all free intercepts changes nothing.
            .filter(j -> j > 0 || classes.isEmpty() || !freeIntercept)
            .toArray();
    Function<Big[], Big> value =
        change -> {
          Big[] model = start.clone();
          for (int a = 0; a < free.length; a++) {
            int j = free[a];
            double[] sorted =
                j % width == 0
                    ? new double[] {0, 1}
                    : Arrays.stream(columns[j % width - 1]).sorted().toArray();
            Big step = change[a].times(unit / (sorted[sorted.length - 1] - sorted[0]));
            model[j] = model[j].plus(step);
            model[j - j % width] =
                model[j - j % width].minus(step.times(hasIntercept ? sorted[0] : 0));
          }
          model[1] = cap.map(model[1]::min).orElse(model[1]);
          // A model beyond the radius says nothing of the bound.
          boolean isBeyond =
              radius > 0
                  && Big.sum(model.length / width, k -> squaredNorm(ofClass(model, k), true))
                      .isAbove(Big.of(radius).squared());
          return isBeyond ? Big.of(1e300) : lagrangian(bounds, multipliers, model);
        };
    return Newton.descend(value, free.length);
  }
}
