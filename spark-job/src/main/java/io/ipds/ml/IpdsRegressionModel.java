package io.ipds.ml;

import java.util.Objects;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.shared.HasWeightCol;
import org.apache.spark.ml.regression.RegressionModel;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * What {@link IpdsRegressor} fits. With linear terms, the score is intercept +
 * coefficients.features.
 */
public final class IpdsRegressionModel extends RegressionModel<Vector, IpdsRegressionModel>
    implements IpdsParams<IpdsRegressionModel>, HasWeightCol, MLWritable {
  private static final long serialVersionUID = 1;
  private final @Nullable String uid;
  private @Nullable FittedModel fitted;

  /** For Spark's reader alone: the model has no coefficients yet. */
  public IpdsRegressionModel(String uid) {
    this(PipelineStages.announce(uid));
  }

  private IpdsRegressionModel(boolean unusedAnnouncement) {
    uid = PipelineStages.uid(null);
    PipelineStages.setDefaults(this, "squared");
  }

  @Override
  public String uid() {
    return PipelineStages.uid(uid);
  }

  IpdsRegressionModel holding(FittedModel model) {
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
  public double predict(Vector features) {
    return fitted().loss().predict(fitted().scores(features)[0]);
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
  public IpdsRegressionModel copy(ParamMap extra) {
    return copyValues(new IpdsRegressionModel(uid()).holding(fitted()), extra).setParent(parent());
  }

  @Override
  public MLWriter write() {
    return PipelineStages.writer(this, fitted()::save);
  }

  public static MLReader<IpdsRegressionModel> read() {
    return PipelineStages.modelReader(
        IpdsRegressionModel::new, IpdsRegressionModel::holding, false);
  }

  /** From where a model was saved, or from the output folder of a solve. */
  public static IpdsRegressionModel load(String path) {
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
