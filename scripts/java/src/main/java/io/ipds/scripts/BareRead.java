package io.ipds.scripts;

import io.ipds.output.Json;
import org.apache.spark.sql.SparkSession;

/** A bare Spark program: starts, reads a CSV file with its types, and counts the rows. */
public final class BareRead {
  private BareRead() {}

  public static void main(String[] arguments) {
    SparkSession spark = Benchmarks.spark();
    System.out.println(
        Json.object()
            .put(
                "rows",
                spark
                    .read()
                    .option("header", true)
                    .option("inferSchema", true)
                    .csv(arguments[0])
                    .count()));
    spark.stop();
  }
}
