package io.ipds.testing;

import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.rows.TrainingSet;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Budget;
import io.ipds.solver.Listener;
import io.ipds.solver.Settings;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;

/**
 * A synthetic, weighted table with every kind of feature, and its standardised matrix worked out
 * plainly from the documented definitions. The kernels are tested against it.
 */
public final class MixedRows {
  /** The intercept, three numeric columns, three levels and ten sparse columns. */
  public static final int SIZE = 17;

  private static final int FIRST_LEVEL = 4;
  private static final int FIRST_SPARSE = 7;

  public final int count;

  /** Each row's features in original units, with an empty cell filled by its column's mean. */
  public final double[][] raw;

  /** Each row's features as the solver sees them. */
  public final double[][] z;

  public final double[] weight;
  public final double[] label;

  /** The column "side", which is 0 or 1 and is no feature. */
  public final int[] side;

  public MixedRows(int count) {
    this.count = count;
    Random random = new Random(count);
    raw = new double[count][SIZE];
    weight = Doubles.of(count, i -> 0.5 + 2 * random.nextDouble());
    side = random.ints(count, 0, 2).toArray();
    for (int i = 0; i < count; i++) {
      raw[i][0] = 1;
      raw[i][1] = 5000 + random.nextGaussian() + side[i];
      raw[i][2] = 0.01 * Math.exp(random.nextGaussian());
      raw[i][3] = 7;
      raw[i][FIRST_LEVEL + (int) (3 * Math.pow(random.nextDouble(), 2))] = 1;
      raw[i][FIRST_SPARSE + random.nextInt(SIZE - FIRST_SPARSE)] = 1 + random.nextDouble();
    }
    label = Doubles.of(count, i -> raw[i][1] - 5000.5 + 2 * random.nextGaussian() > 0 ? 1 : -1);
    double fill = mean(i -> !hasGap(i), i -> raw[i][2]);
    IntStream.range(0, count).filter(MixedRows::hasGap).forEach(i -> raw[i][2] = fill);
    z = new double[count][SIZE];
    IntStream.range(0, SIZE).forEach(this::standardise);
  }

  private static boolean hasGap(int i) {
    return i % 11 == 0;
  }

  private void standardise(int j) {
    double mean = mean(i -> true, i -> raw[i][j]);
    double deviation = Math.sqrt(mean(i -> true, i -> Math.pow(raw[i][j] - mean, 2)));
    boolean indicator = j == 0 || (j >= FIRST_LEVEL && j < FIRST_SPARSE);
    for (int i = 0; i < count; i++) {
      z[i][j] = indicator ? raw[i][j] : deviation < 1e-12 ? 0 : (raw[i][j] - mean) / deviation;
    }
  }

  /** The weighted mean over the rows that are kept. */
  public double mean(IntPredicate keep, IntToDoubleFunction value) {
    return IntStream.range(0, count)
            .filter(keep)
            .mapToDouble(i -> weight[i] * value.applyAsDouble(i))
            .sum()
        / IntStream.range(0, count).filter(keep).mapToDouble(i -> weight[i]).sum();
  }

  public double score(int i, double[] x) {
    return Doubles.dot(z[i], x);
  }

  /** The logistic loss. */
  public double loss(int i, double[] x) {
    return Math.log1p(Math.exp(-label[i] * score(i, x)));
  }

  /** The logistic loss's derivative in the score. */
  public double slope(int i, double[] x) {
    return -label[i] / (1 + Math.exp(label[i] * score(i, x)));
  }

  /** A point at which the scores are of order 1. The constant column has coefficient 0. */
  public static double[] point() {
    return Doubles.of(SIZE, j -> j == 3 ? 0 : 0.4 * Math.sin(1 + j));
  }

  private Row row(int i) {
    double[] cells = raw[i];
    int level = IntStream.range(0, 3).filter(k -> cells[FIRST_LEVEL + k] == 1).sum();
    return RowFactory.create(
        cells[1],
        hasGap(i) ? null : cells[2],
        cells[3],
        "level " + level,
        Vectors.dense(Doubles.of(SIZE - FIRST_SPARSE, j -> cells[FIRST_SPARSE + j])).toSparse(),
        side[i],
        weight[i],
        label[i]);
  }

  public Dataset<Row> frame() {
    return TestSpark.SESSION.createDataFrame(
        TestSpark.CONTEXT.parallelize(IntStream.range(0, count).mapToObj(this::row).toList(), 2),
        new StructType()
            .add("far", "double")
            .add("gappy", "double")
            .add("constant", "double")
            .add("text", "string")
            .add("sparse", SQLDataTypes.VectorType())
            .add("side", "int")
            .add("weight", "double")
            .add("label", "double"));
  }

  /** A logistic fit with l2 = 0.01. The arguments are in the job file's words. */
  public static LearningSpec spec(String objective, String... constraints) {
    return LearningKeys.parse(
        Map.of("loss", "logistic", "l2", 0.01), "[]", objective, List.of(constraints));
  }

  public static LearningData load(
      Table table, Settings.Placement placement, LearningSpec... specs) {
    return LearningData.load(
        table,
        new LearningData.Options(Source.Missing.MEAN, OptionalInt.empty(), placement),
        new ColumnRoles(
            "label",
            Optional.empty(),
            Optional.of("weight"),
            Optional.empty(),
            List.of("far", "gappy", "constant", "text", "sparse"),
            List.of(),
            List.of()),
        List.of(specs),
        Listener.SILENT);
  }

  /** The rows inside the driver, as the spec sees them. */
  public TrainingSet view(LearningSpec spec) {
    LearningData data = load(Table.of(frame()), Settings.Placement.DRIVER, spec);
    return data.view(spec, data.scaling(spec), new Budget(Settings.defaults()));
  }
}
