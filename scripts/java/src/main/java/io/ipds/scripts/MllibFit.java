package io.ipds.scripts;

import static org.apache.spark.ml.functions.array_to_vector;
import static org.apache.spark.sql.functions.array;
import static org.apache.spark.sql.functions.col;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.ml.classification.LogisticRegression;
import org.apache.spark.ml.classification.LogisticRegressionModel;
import org.apache.spark.scheduler.SparkListener;
import org.apache.spark.scheduler.SparkListenerJobEnd;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;

/**
 * MLlib's logistic regression, of two classes or more, on a generated table. It is told the levels,
 * to spare it a scan.
 */
public final class MllibFit {
  private MllibFit() {}

  /** The table, l2, the iterations, the number of levels, then the numeric columns. */
  public static void main(String[] arguments) {
    long began = System.nanoTime();
    SparkSession spark = Benchmarks.spark();
    double start = (System.nanoTime() - began) / 1e9;
    List<Long> jobEnds = Collections.synchronizedList(new ArrayList<>());
    spark
        .sparkContext()
        .addSparkListener(
            new SparkListener() {
              @Override
              public void onJobEnd(SparkListenerJobEnd end) {
                jobEnds.add(end.time());
              }
            });
    Stream<Column> levels =
        IntStream.range(0, Integer.parseInt(arguments[3]))
            .mapToObj(k -> col("segment").equalTo("s" + k).cast("double"));
    Column[] features =
        Stream.concat(Arrays.stream(arguments, 4, arguments.length).map(name -> col(name)), levels)
            .toArray(Column[]::new);
    // This is quicker than VectorAssembler.
    Dataset<Row> rows =
        spark
            .read()
            .parquet(arguments[0])
            .select(col("label"), array_to_vector(array(features)).as("features"));
    LogisticRegressionModel model =
        new LogisticRegression()
            .setRegParam(Double.parseDouble(arguments[1]))
            .setMaxIter(Integer.parseInt(arguments[2]))
            .setTol(1e-13)
            .fit(rows);
    spark.stop();
    // The jobs are the schema, the statistics, a first evaluation that also caches the blocks, and
    // the rest.
    ObjectNode result =
        Json.object()
            .put("start", start)
            .put("passes", jobEnds.size() - 2)
            .put("solve", (jobEnds.get(jobEnds.size() - 1) - jobEnds.get(2)) / 1e3);
    result.set("intercepts", Json.tree(model.interceptVector().toArray()));
    result.set("coefficients", Json.tree(model.coefficientMatrix().transpose().toArray()));
    result.set("history", Json.tree(model.summary().objectiveHistory()));
    System.out.println(result);
  }
}
