package io.ipds.ml;

import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.param.shared.HasWeightCol;
import org.apache.spark.ml.regression.Regressor;
import org.apache.spark.ml.util.Identifiable;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/**
 * A linear regressor, under constraints and robust objectives. Their columns must be in the dataset
 * that is fitted.
 */
public final class IpdsRegressor extends Regressor<Vector, IpdsRegressor, IpdsRegressionModel>
    implements IpdsParams<IpdsRegressor>, HasWeightCol, MLWritable {
  private static final long serialVersionUID = 1;
  private final @Nullable String uid;

  public IpdsRegressor() {
    this(Identifiable.randomUID("ipds"));
  }

  public IpdsRegressor(String uid) {
    this(PipelineStages.announce(uid));
  }

  private IpdsRegressor(boolean unusedAnnouncement) {
    uid = PipelineStages.uid(null);
    PipelineStages.setDefaults(this, "squared");
  }

  @Override
  public String uid() {
    return PipelineStages.uid(uid);
  }

  @Override
  public IpdsRegressionModel train(Dataset<?> dataset) {
    return new IpdsRegressionModel(uid())
        .holding(Training.run(this, dataset, getFeaturesCol(), getLabelCol(), false));
  }

  @Override
  public StructType transformSchema(StructType schema) {
    return PipelineStages.checked(
        schema, getFeaturesCol(), getInputCols().length == 0, super::transformSchema);
  }

  @Override
  public IpdsRegressor copy(ParamMap extra) {
    return copyValues(new IpdsRegressor(uid()), extra);
  }

  @Override
  public MLWriter write() {
    return PipelineStages.writer(this, folder -> {});
  }

  public static MLReader<IpdsRegressor> read() {
    return PipelineStages.reader((stage, folder) -> stage);
  }

  public static IpdsRegressor load(String path) {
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
