package io.ipds.problems.custom;

import java.util.Map;
import java.util.Optional;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * What {@code class} names under {@code problem = custom}. It needs a public constructor without
 * arguments.
 */
public interface CustomProblem {
  /**
   * States the problem.
   *
   * @param data the job's {@code data} table, if it has one
   * @param parameters the job's {@code parameters} object, as text
   */
  Problem define(SparkSession spark, Optional<Dataset<Row>> data, Map<String, String> parameters);
}
