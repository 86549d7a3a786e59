package io.ipds.testing;

import io.ipds.problems.custom.ConstrainedProblem;
import io.ipds.problems.custom.Constraint;
import io.ipds.problems.custom.CustomProblem;
import io.ipds.problems.custom.Objective;
import io.ipds.problems.custom.Problem;
import io.ipds.prox.Domain;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/** A custom job: the point of two unit discs nearest to (0, 2), which is (0, sqrt(3) / 2). */
public final class NearestInDiscs implements CustomProblem {
  private record Disc(double centre) implements Constraint {
    @Override
    public double value(double[] x) {
      return Math.pow(x[0] - centre, 2) + x[1] * x[1] - 1;
    }

    @Override
    public void addGradient(double[] x, double factor, double[] sum) {
      sum[0] += factor * 2 * (x[0] - centre);
      sum[1] += factor * 2 * x[1];
    }
  }

  @Override
  public Problem define(
      SparkSession spark, Optional<Dataset<Row>> data, Map<String, String> parameters) {
    return ConstrainedProblem.of(
        Objective.ridge(1, new double[] {0, 2}),
        Domain.all(2),
        JavaSparkContext.fromSparkContext(spark.sparkContext())
            .parallelize(List.of(new Disc(-0.5), new Disc(0.5)), 1));
  }
}
