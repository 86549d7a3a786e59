package io.ipds.examples;

import io.ipds.problems.custom.Component;
import io.ipds.problems.custom.CustomProblem;
import io.ipds.problems.custom.Objective;
import io.ipds.problems.custom.Problem;
import io.ipds.problems.custom.SaddleProblem;
import io.ipds.prox.Domain;
import io.ipds.prox.Penalty;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * Places a depot so that the town served worst is served as well as it can be. An adversary weighs
 * the towns by lambda, and pays (0.1 / 2) |lambda|^2 for favouring one.
 */
public final class FairDepot implements CustomProblem {
  /** One customer's term: the town's weight, times the squared distance over the town's share. */
  private record Customer(int town, double share, double east, double north) implements Component {
    private double cost(double[] x) {
      return (Math.pow(x[0] - east, 2) + Math.pow(x[1] - north, 2)) / share;
    }

    @Override
    public double value(double[] x, double[] lambda) {
      return lambda[town] * cost(x);
    }

    @Override
    public void addPrimalGradient(double[] x, double[] lambda, double[] sum) {
      sum[0] += lambda[town] * 2 * (x[0] - east) / share;
      sum[1] += lambda[town] * 2 * (x[1] - north) / share;
    }

    @Override
    public void addDualGradient(double[] x, double[] lambda, double[] sum) {
      sum[town] += cost(x);
    }
  }

  @Override
  public Problem define(
      SparkSession spark, Optional<Dataset<Row>> data, Map<String, String> parameters) {
    JavaRDD<Row> rows =
        data.orElseThrow().selectExpr("int(town)", "double(x)", "double(y)").javaRDD();
    Map<Integer, Long> counts = new HashMap<>(rows.map(row -> row.getInt(0)).countByValue());
    double total = (double) rows.count();
    JavaRDD<Customer> customers =
        rows.map(
            row ->
                new Customer(
                    row.getInt(0),
                    counts.getOrDefault(row.getInt(0), 0L) / total,
                    row.getDouble(1),
                    row.getDouble(2)));
    int towns = Integer.parseInt(parameters.getOrDefault("towns", "2"));
    return SaddleProblem.of(
            Objective.ridge(0.01, new double[2]),
            Domain.box(2, -20, 20),
            Domain.simplex(towns),
            customers)
        .withDualPenalty(Penalty.elasticNet(0, 0.1))
        .linearInLambda();
  }
}
