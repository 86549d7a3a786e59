package io.ipds.ml;

import io.ipds.problems.learning.model.Predictor;
import java.util.Objects;
import org.apache.spark.ml.classification.ProbabilisticClassificationModel;
import org.apache.spark.ml.linalg.Matrix;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.shared.HasWeightCol;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;
import scala.Tuple3;

/**
 * What {@link IpdsClassifier} fits. With linear terms, the score is intercept +
 * coefficients.features.
 */
public final class IpdsClassificationModel
    extends ProbabilisticClassificationModel<Vector, IpdsClassificationModel>
    implements IpdsParams<IpdsClassificationModel>, HasWeightCol, MLWritable {
  private static final long serialVersionUID = 1;
  private final @Nullable String uid;
  private @Nullable FittedModel fitted;

  /** For Spark's reader alone: the model has no coefficients yet. */
  public IpdsClassificationModel(String uid) {
    this(PipelineStages.announce(uid));
  }

  private IpdsClassificationModel(boolean unusedAnnouncement) {
    uid = PipelineStages.uid(null);
    PipelineStages.setDefaults(this, "logistic");
  }

  @Override
  public String uid() {
    return PipelineStages.uid(uid);
  }

  IpdsClassificationModel holding(FittedModel model) {
    fitted = model;
    return this;
  }

  private FittedModel fitted() {
    return Objects.requireNonNull(fitted, "the model was neither fitted nor loaded");
  }

  /**
   * In the order of model.json, where a spline has one for each piece and a text column for each
   * level. A model of terms = auto or with interactions refuses, since only model.json can say what
   * its coefficients multiply.
   */
  public Vector coefficients() {
    return fitted().coefficients();
  }

  public double intercept() {
    return fitted().intercept();
  }

  /** Under softmax a row for each class, and else one row. */
  public Matrix coefficientMatrix() {
    return fitted().coefficientMatrix();
  }

  public Vector interceptVector() {
    return Vectors.dense(fitted().intercepts());
  }

  /** The label that each predicted number stands for. */
  public String[] labels() {
    return fitted().labels();
  }

  /** A loaded model has none. */
  public boolean hasSummary() {
    return fitted().hasSummary();
  }

  public IpdsSummary summary() {
    return fitted().summary();
  }

  @Override
  public int numFeatures() {
    return fitted().numFeatures();
  }

  @Override
  public int numClasses() {
    return fitted().numClasses();
  }

  @Override
  public Vector predictRaw(Vector features) {
    double[] scores = fitted().scores(features);
    return Vectors.dense(
        fitted().loss().hasClassScores() ? scores : new double[] {-scores[0], scores[0]});
  }

  @Override
  public Vector raw2probabilityInPlace(Vector raw) {
    double[] values = raw.toDense().values();
    if (fitted().loss().hasClassScores()) {
      System.arraycopy(Predictor.softmax(values), 0, values, 0, values.length);
    } else {
      values[1] = fitted().probability(values[1]);
      values[0] = 1 - values[1];
    }
    return Vectors.dense(values);
  }

  /**
   * A calibrated model selects the rows whose score is above 0, where the probability need not be a
   * half.
   */
  @Override
  public double probability2prediction(Vector probability) {
    if (!fitted().isCalibrated() || isDefined(thresholds())) {
      return super.probability2prediction(probability);
    }
    return probability.apply(1) > fitted().probability(0) ? 1 : 0;
  }

  /** Java cannot inherit this Scala method without restating it. */
  @SuppressWarnings({"rawtypes", "unchecked", "MissingOverride"})
  public Tuple3 findSummaryModel() {
    return new Tuple3<>(this, getProbabilityCol(), getPredictionCol());
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return PipelineStages.checked(
        schema, getFeaturesCol(), fitted().readsVector(), super::transformSchema);
  }

  @Override
  public Dataset<Row> transform(Dataset<?> rows) {
    return fitted().readsColumns()
        ? fitted().transform(rows, getFeaturesCol(), other -> copy(ParamMap.empty()).holding(other))
        : super.transform(rows);
  }

  @Override
  public IpdsClassificationModel copy(ParamMap extra) {
    return copyValues(new IpdsClassificationModel(uid()).holding(fitted()), extra)
        .setParent(parent());
  }

  @Override
  public MLWriter write() {
    return PipelineStages.writer(this, fitted()::save);
  }

  public static MLReader<IpdsClassificationModel> read() {
    return PipelineStages.modelReader(
        IpdsClassificationModel::new, IpdsClassificationModel::holding, true);
  }

  /** From where a model was saved, or from the output folder of a solve. */
  public static IpdsClassificationModel load(String path) {
    return read().load(path);
  }

  @Override
  public Param<String> weightCol() {
    return IpdsParams.super.weightCol();
  }

  /** Scala's way to initialise {@link #weightCol}, which is made on each call here. */
  @Override
  public void org$apache$spark$ml$param$shared$HasWeightCol$_setter_$weightCol_$eq(
      Param<String> unused) {}
}
