package io.ipds.ml;

import java.util.Objects;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.ml.param.ParamMap;
import org.apache.spark.ml.regression.RegressionModel;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWritable;
import org.apache.spark.ml.util.MLWriter;
import org.jspecify.annotations.Nullable;

/** What {@link IpdsRegressor} fits. The score is intercept + coefficients.features. */
public final class IpdsRegressionModel extends RegressionModel<Vector, IpdsRegressionModel>
    implements IpdsParams<IpdsRegressionModel>, MLWritable {
  private static final long serialVersionUID = 1;
  private final @Nullable String uid;
  private @Nullable Fitted fitted;

  /** For Spark's reader alone: the model has no coefficients yet. */
  public IpdsRegressionModel(String uid) {
    this(Stages.announce(uid));
  }

  private IpdsRegressionModel(boolean unusedAnnouncement) {
    uid = Stages.uid(null);
    Stages.setDefaults(this, "squared");
  }

  @Override
  public String uid() {
    return Stages.uid(uid);
  }

  IpdsRegressionModel holding(Fitted model) {
    fitted = model;
    return this;
  }

  private Fitted fitted() {
    return Objects.requireNonNull(fitted, "the model was neither fitted nor loaded");
  }

  public Vector coefficients() {
    return Vectors.dense(fitted().coefficients.clone());
  }

  public double intercept() {
    return fitted().intercept;
  }

  /** A loaded model has none. */
  public boolean hasSummary() {
    return fitted().summary().isPresent();
  }

  public IpdsSummary summary() {
    return fitted()
        .summary()
        .orElseThrow(() -> new IllegalStateException("a loaded model has no training summary"));
  }

  @Override
  public int numFeatures() {
    return fitted().coefficients.length;
  }

  @Override
  public double predict(Vector features) {
    return fitted().loss.predict(fitted().score(features));
  }

  @Override
  public IpdsRegressionModel copy(ParamMap extra) {
    return copyValues(new IpdsRegressionModel(uid()).holding(fitted()), extra).setParent(parent());
  }

  @Override
  public MLWriter write() {
    return Stages.writer(this, fitted()::save);
  }

  public static MLReader<IpdsRegressionModel> read() {
    return Stages.reader((model, folder) -> model.holding(Fitted.load(folder)));
  }

  public static IpdsRegressionModel load(String path) {
    return read().load(path);
  }
}
