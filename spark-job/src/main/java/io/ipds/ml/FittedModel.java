package io.ipds.ml;

import io.ipds.linalg.Doubles;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.model.Predictor;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.spark.ml.PredictionModel;
import org.apache.spark.ml.linalg.DenseMatrix;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.jspecify.annotations.Nullable;

/** A linear model in Spark ML's terms, and how it is stored. */
final class FittedModel implements Serializable {
  private static final long serialVersionUID = 1;
  private static final String SCORES = "ipds_scores";

  private final Predictor predictor;
  private final transient @Nullable IpdsSummary summary;

  /** Spark's number for the class of each score. */
  private final int[] indices;

  /** Whether the vectors that it is given hold the scores already. */
  private final boolean isGivenScores;

  FittedModel(LinearModel model, @Nullable IpdsSummary summary) {
    this(new Predictor(model), summary, false);
  }

  private FittedModel(Predictor predictor, @Nullable IpdsSummary summary, boolean isGivenScores) {
    this.predictor = predictor;
    this.summary = summary;
    this.isGivenScores = isGivenScores;
    LinearModel model = predictor.model();
    indices =
        loss().hasClassScores() && areIndices(model.classes())
            ? model.classes().stream().mapToInt(Integer::parseInt).toArray()
            : IntStream.range(0, model.scores()).toArray();
  }

  static boolean areIndices(List<String> classes) {
    return classes.stream().allMatch(name -> name.matches("0|[1-9]\\d{0,3}"));
  }

  Loss loss() {
    return predictor.model().loss();
  }

  private Inputs inputs() {
    return predictor.model().features().inputs();
  }

  /** The columns of its features. */
  List<String> columns() {
    return inputs().columns();
  }

  /** Whether its features are one vector column. */
  boolean readsVector() {
    return columns().size() == 1 && inputs().vectors().size() == 1;
  }

  int numFeatures() {
    return readsVector() ? inputs().vectors().get(0).size() : columns().size();
  }

  /**
   * Spark's classes count from 0, so one that no row had may be among them. Its probability is 0.
   */
  int numClasses() {
    return loss().hasClassScores() ? rowCount() : 2;
  }

  private int rowCount() {
    return Arrays.stream(indices).max().orElseThrow() + 1;
  }

  /** The classes' names, by Spark's numbers. */
  String[] labels() {
    LinearModel model = predictor.model();
    if (!loss().hasClassScores()) {
      return new String[] {model.classOf(false), model.classOf(true)};
    }
    String[] names =
        IntStream.range(0, rowCount()).mapToObj(Integer::toString).toArray(String[]::new);
    IntStream.range(0, indices.length).forEach(k -> names[indices[k]] = model.classes().get(k));
    return names;
  }

  private double[] byIndex(IntToDoubleFunction ofScore) {
    double[] values = Doubles.filled(rowCount(), Double.NEGATIVE_INFINITY);
    for (int k = 0; k < indices.length; k++) {
      values[indices[k]] = ofScore.applyAsDouble(k);
    }
    return values;
  }

  double[] intercepts() {
    return byIndex(k -> predictor.model().coefficient(k, 0));
  }

  private double[] coefficientsOf(int score) {
    if (inputs().declared().stream().anyMatch(term -> term.formatVersion() >= Json.WITH_TERMS)
        || !inputs().scales().isEmpty()) {
      throw new IllegalStateException(
          "the model's terms were chosen from the data, so its coefficients do not line up with its features: save it, and read them with their names in its model.json");
    }
    return readsVector()
        ? predictor.vectorCoefficients(score)
        : Doubles.of(
            predictor.model().features().size() - 1,
            j -> predictor.model().coefficient(score, 1 + j));
  }

  /** A row for each score. */
  Matrix coefficientMatrix() {
    int width = coefficientsOf(0).length;
    double[] values = new double[rowCount() * width];
    for (int k = 0; k < indices.length; k++) {
      System.arraycopy(coefficientsOf(k), 0, values, indices[k] * width, width);
    }
    return new DenseMatrix(rowCount(), width, values, true);
  }

  Vector coefficients() {
    requireOneScore();
    return Vectors.dense(coefficientsOf(0));
  }

  double intercept() {
    requireOneScore();
    return intercepts()[0];
  }

  private void requireOneScore() {
    if (loss().hasClassScores()) {
      throw new IllegalStateException(
          "a softmax model has a score for each class: use coefficientMatrix and interceptVector");
    }
  }

  double probability(double score) {
    return predictor.model().probability(score);
  }

  boolean isCalibrated() {
    return predictor.model().calibration() != null;
  }

  /** The one score, or one for each of Spark's classes. An offset counts as 0. */
  double[] scores(Vector features) {
    if (!isGivenScores && !readsVector()) {
      throw new IllegalStateException(
          "the model reads the columns " + columns() + " and no vector: use transform");
    }
    if (!isGivenScores && features.size() != numFeatures()) {
      throw new IllegalArgumentException(
          "the features have " + features.size() + " entries, but the model has " + numFeatures());
    }
    double[] scores = isGivenScores ? features.toArray() : predictor.scores(features);
    return byIndex(k -> scores[k]);
  }

  /** Whether a row's scores need more than the vector that Spark's own transform passes on. */
  boolean readsColumns() {
    return !isGivenScores && (!readsVector() || inputs().offset() != null);
  }

  /**
   * Scores the rows first, and leaves the rest to a copy of the stage that {@code copyHolding}
   * makes.
   */
  <M extends PredictionModel<Vector, M>> Dataset<Row> transform(
      Dataset<?> rows, String featuresCol, Function<FittedModel, M> copyHolding) {
    Predictor scorer = predictor;
    UDF1<Row, Vector> score = cells -> Vectors.dense(scorer.scoresOrRefusal(cells));
    try {
      Column cells =
          functions.struct(
              predictor.select(
                  rows.schema(),
                  name -> readsVector() && name.equals(columns().get(0)) ? featuresCol : name));
      return copyHolding
          .apply(new FittedModel(predictor, null, true))
          .setFeaturesCol(SCORES)
          .transform(
              rows.withColumn(SCORES, functions.udf(score, SQLDataTypes.VectorType()).apply(cells)))
          .drop(SCORES);
    } catch (Refusal e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  boolean hasSummary() {
    return summary != null;
  }

  IpdsSummary summary() {
    if (summary == null) {
      throw new IllegalStateException("a loaded model has no training summary");
    }
    return summary;
  }

  /** The same model.json as the command writes, so that {@code predict} takes a saved model too. */
  void save(Folder folder) {
    ModelFile.write(folder, predictor.model());
  }

  static FittedModel load(Folder folder) {
    FittedModel model = new FittedModel(ModelFile.read(folder), null);
    if (model.inputs().vectors().stream().anyMatch(Inputs.VectorColumn::libsvm)) {
      throw new IllegalArgumentException(
          folder
              + " holds a model of LIBSVM columns, which Spark numbers otherwise: score it with the command predict");
    }
    return model;
  }
}
