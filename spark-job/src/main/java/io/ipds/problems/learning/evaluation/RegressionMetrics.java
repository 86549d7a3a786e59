package io.ipds.problems.learning.evaluation;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.loss.LogLinkLoss;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.loss.PowerVarianceLoss;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.Moments;
import io.ipds.problems.learning.rows.RowBuffers;
import io.ipds.problems.learning.rows.WrittenScores;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.DoubleUnaryOperator;
import org.jspecify.annotations.Nullable;

/** For a regression. Errors are those of the prediction, in the label's units. */
public final class RegressionMetrics extends Metrics {
  private static final long serialVersionUID = 1;

  private static final int BINS = 4096;

  private final Loss loss;
  private final double b0;
  private final Moments labels = new Moments();

  /** For a loss of the residual: the labels less the offsets. */
  private final Moments beyondOffsets = new Moments();

  /** Weighted sums. */
  private double errors;

  private double squaredErrors;
  private double absoluteErrors;
  private double covered;

  /** Under a log link: the loss with its two derivatives, at the score b0 plus the offset. */
  private final double[] ofConstant = new double[3];

  /** Empty but under a log link whose variance is no power of the mean. */
  private final RowsByOffset byOffset = new RowsByOffset();

  /**
   * The weights by residual, which is the label less the prediction. Null but for the group of all
   * rows.
   */
  private final @Nullable ValueHistogram residuals;

  /** By prediction: the weights, and the weighted sums of the residuals and of their squares. */
  private final @Nullable ValueHistogram predictions;

  RegressionMetrics(Loss loss, double b0, boolean ofAllRows) {
    residuals = ofAllRows ? new ValueHistogram(BINS, 1) : null;
    predictions = ofAllRows ? new ValueHistogram(BINS, 3) : null;
    this.loss = loss;
    this.b0 = b0;
  }

  @Override
  public void add(Block block, WrittenScores written, RowBuffers rows, int from, int to) {
    double[] weight = Arrays.copyOfRange(block.weights(), from, to);
    double[] label = Arrays.copyOfRange(block.label, from, to);
    double[] offset =
        block.offset.length == 0
            ? new double[label.length]
            : Arrays.copyOfRange(block.offset, from, to);
    for (int i = 0; i < label.length; i++) {
      double error = error(loss, rows.score[from + i], label[i]);
      if (residuals != null && predictions != null) {
        residuals.add(-error, 0, weight[i]);
        predictions.addWithPowers(label[i] + error, weight[i], -error);
      }
      errors += weight[i] * error;
      squaredErrors += weight[i] * error * error;
      absoluteErrors += weight[i] * Math.abs(error);
      covered += error >= 0 ? weight[i] : 0;
    }
    labels.merge(Moments.of(label, weight));
    if (loss.isOfResidual()) {
      beyondOffsets.merge(Moments.of(Doubles.minus(label, offset), weight));
      return;
    }
    if (!(loss instanceof PowerVarianceLoss)) {
      for (int i = 0; i < label.length; i++) {
        byOffset.add(weight[i], label[i], offset[i]);
      }
    }
    double[][] constant = new double[3][label.length];
    loss.evaluate(
        label.length,
        Doubles.of(label.length, i -> b0 + offset[i]),
        label,
        constant[0],
        constant[1],
        constant[2]);
    Arrays.setAll(ofConstant, k -> ofConstant[k] + Doubles.dot(weight, constant[k]));
  }

  @Override
  public void add(Metrics metrics) {
    RegressionMetrics other = (RegressionMetrics) metrics;
    if (residuals != null && other.residuals != null) {
      residuals.add(other.residuals);
    }
    if (predictions != null && other.predictions != null) {
      predictions.add(other.predictions);
    }
    labels.merge(other.labels);
    beyondOffsets.merge(other.beyondOffsets);
    errors += other.errors;
    squaredErrors += other.squaredErrors;
    absoluteErrors += other.absoluteErrors;
    covered += other.covered;
    byOffset.add(other.byOffset);
    Doubles.add(ofConstant, 1, other.ofConstant);
  }

  @Override
  public Map<String, Double> measures(GroupTotals totals, DoubleUnaryOperator probability) {
    Map<String, Double> measures = new LinkedHashMap<>();
    measures.put("meanLabel", labels.mean());
    measures.put("meanPrediction", labels.mean() + errors / labels.weight);
    measures.put("rmse", Math.sqrt(squaredErrors / labels.weight));
    measures.put("mae", absoluteErrors / labels.weight);
    measures.put("r2", 1 - squaredErrors / labels.squares);
    if (loss instanceof LogLinkLoss) {
      measures.put("meanDeviance", 2 * totals.loss.value() / labels.weight);
      measures.put("actualOverExpected", actual() / expected());
    }
    if (loss instanceof KinkedLoss) {
      measures.put("coverage", covered / labels.weight);
    } else {
      measures.put(
          "devianceExplained",
          loss instanceof LogLinkLoss
              ? 1 - totals.loss.value() / nullLoss()
              : 1 - squaredErrors / beyondOffsets.squares);
    }
    return measures;
  }

  /** The weighted sum of the labels. */
  public double actual() {
    return labels.mean() * labels.weight;
  }

  /** That of the predictions. */
  public double expected() {
    return actual() + errors;
  }

  /** The total loss under the offsets and the group's best intercept. NaN if nothing is left. */
  private double nullLoss() {
    double least =
        loss instanceof PowerVarianceLoss family
            ? leastLoss(family.power())
            : ofConstant[0] - byOffset.gainOfBestIntercept(loss, b0);
    return labels.max > 0 && least > 1e-6 * ofConstant[0] ? least : Double.NaN;
  }

  /**
   * The same by a formula. Moving the intercept by d adds rising * expm1(cd) / c - falling *
   * expm1(ad) / a to it, which is least where exp(d) = falling / rising.
   */
  private double leastLoss(double power) {
    double a = 1 - power;
    double c = 2 - power;
    double rising = ofConstant[2] - a * ofConstant[1];
    double falling = rising - ofConstant[1];
    double d = Math.log(falling / rising);
    return ofConstant[0]
        + rising * (c == 0 ? d : Math.expm1(c * d) / c)
        - falling * (a == 0 ? d : Math.expm1(a * d) / a);
  }

  /** The prediction less the label, from a score as {@link WrittenScores#evaluate} leaves it. */
  static double error(Loss loss, double score, double label) {
    return loss.isOfResidual() ? score : loss.predict(score) - label;
  }

  public List<ValueHistogram.Bin> residuals() {
    return residuals == null ? List.of() : residuals.bins();
  }

  public List<ValueHistogram.Bin> predictions() {
    return predictions == null ? List.of() : predictions.bins();
  }
}
