package io.ipds.ml;

import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.problems.learning.loss.LossType;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.solver.Settings;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.spark.ml.PredictionModel;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.ml.param.Param;
import org.apache.spark.ml.util.DefaultParamsReader;
import org.apache.spark.ml.util.DefaultParamsWriter;
import org.apache.spark.ml.util.Identifiable;
import org.apache.spark.ml.util.MLReader;
import org.apache.spark.ml.util.MLWriter;
import org.apache.spark.sql.SparkSession;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** What the four stages share: their identities, defaults, and storage. */
final class PipelineStages {
  private static final String VERSION_FILE = "ipds.json";

  /** Spark's constructors ask for the uid before a Java subclass can store it, so it waits here. */
  private static final ThreadLocal<@Nullable String> PENDING = new ThreadLocal<>();

  private PipelineStages() {}

  /** For the argument of a constructor's {@code this(...)} call. */
  static boolean announce(String uid) {
    PENDING.set(uid);
    return true;
  }

  static String uid(@Nullable String stored) {
    return stored != null ? stored : Objects.requireNonNull(PENDING.get());
  }

  @SuppressWarnings("unchecked")
  static <T, V> T with(IpdsParams<T> stage, Param<V> param, V value) {
    stage.set(param, value);
    return (T) stage;
  }

  /** For a loss of one parameter. */
  private static double defaultParameterOf(String loss) {
    return LossType.named(loss).defaults().values().iterator().next();
  }

  static void setDefaults(IpdsParams<?> stage, String loss) {
    stage.setDefault(stage.regParam(), LearningKeys.DEFAULT_L2);
    stage.setDefault(stage.l1(), 0.0);
    stage.setDefault(stage.loss(), loss);
    stage.setDefault(stage.huberDelta(), defaultParameterOf("huber"));
    stage.setDefault(stage.standardization(), true);
    stage.setDefault(stage.weightCol(), "");
    stage.setDefault(stage.weightIsCount(), false);
    stage.setDefault(stage.objective(), "type = mean");
    stage.setDefault(stage.constraints(), new String[0]);
    stage.setDefault(stage.tol(), Settings.defaults().tolerance());
    stage.setDefault(stage.maxPasses(), 1e9);
    stage.setDefault(stage.power(), defaultParameterOf("tweedie"));
    stage.setDefault(stage.quantile(), defaultParameterOf("quantile"));
    stage.setDefault(stage.theta(), defaultParameterOf("negative-binomial"));
    stage.setDefault(stage.fitIntercept(), true);
    stage.setDefault(stage.freeIntercept(), false);
    stage.setDefault(stage.autoRegParam(), false);
    stage.setDefault(stage.folds(), LearningKeys.DEFAULT_FOLDS);
    stage.setDefault(stage.offsetCol(), "");
    stage.setDefault(stage.exposureCol(), "");
    stage.setDefault(stage.splines(), "[]");
    stage.setDefault(stage.terms(), "linear");
    stage.setDefault(stage.interactions(), "");
    stage.setDefault(stage.standardErrors(), "");
    stage.setDefault(stage.base(), "");
    stage.setDefault(stage.inputCols(), new String[0]);
  }

  /**
   * Applies Spark's check of a schema, which wants a vector of features even where the stage reads
   * other columns.
   */
  static StructType checked(
      StructType schema, String featuresCol, boolean readsVector, UnaryOperator<StructType> check) {
    if (readsVector || List.of(schema.fieldNames()).contains(featuresCol)) {
      return check.apply(schema);
    }
    return new StructType(
        Arrays.stream(check.apply(schema.add(featuresCol, SQLDataTypes.VectorType())).fields())
            .filter(field -> !field.name().equals(featuresCol))
            .toArray(StructField[]::new));
  }

  private static Folder folder(SparkSession spark, String path) {
    return new Folder(spark.sparkContext().hadoopConfiguration(), path);
  }

  /** Writes Spark's usual metadata, our format's version, and whatever else the stage has. */
  static MLWriter writer(IpdsParams<?> stage, Consumer<Folder> rest) {
    return new MLWriter() {
      @Override
      public void saveImpl(String path) {
        DefaultParamsWriter params = new DefaultParamsWriter(stage);
        params.session(sparkSession());
        params.saveImpl(path);
        Json.write(folder(sparkSession(), path), VERSION_FILE, Json.versioned());
        rest.accept(folder(sparkSession(), path));
      }
    };
  }

  static <S> MLReader<S> reader(BiFunction<S, Folder, S> rest) {
    return new MLReader<>() {
      @Override
      public S load(String path) {
        Json.read(folder(sparkSession(), path), VERSION_FILE);
        DefaultParamsReader<S> params = new DefaultParamsReader<>();
        params.session(sparkSession());
        return rest.apply(params.load(path), folder(sparkSession(), path));
      }
    };
  }

  /**
   * Reads a saved model, or the output folder of a solve. {@code blank} makes a model from its uid.
   */
  static <M extends PredictionModel<Vector, M> & IpdsParams<M>> MLReader<M> modelReader(
      Function<String, M> blank, BiFunction<M, FittedModel, M> holding, boolean classifier) {
    return new MLReader<>() {
      @Override
      public M load(String path) {
        Folder folder = folder(sparkSession(), path);
        if (!folder.has(ResultFile.NAME)) {
          return PipelineStages.<M>reader(
                  (model, saved) -> holding.apply(model, FittedModel.load(saved)))
              .session(sparkSession())
              .load(path);
        }
        FittedModel fitted = FittedModel.load(folder);
        if (fitted.loss().classifies() != classifier) {
          throw new IllegalArgumentException(
              folder
                  + " holds a model with loss = "
                  + fitted.loss().name()
                  + ": load it with "
                  + (classifier ? "IpdsRegressionModel" : "IpdsClassificationModel"));
        }
        M model =
            holding
                .apply(blank.apply(Identifiable.randomUID("ipds")), fitted)
                .setLoss(fitted.loss().name());
        return fitted.readsVector()
            ? model.setFeaturesCol(fitted.columns().get(0))
            : model.setInputCols(fitted.columns().toArray(String[]::new));
      }
    };
  }
}
