package io.ipds.scripts;

import io.ipds.output.Json;
import org.apache.spark.sql.SparkSession;

/** A bare Spark program: copies the Parquet table at the first path to the second. */
public final class PlainCopy {
  private PlainCopy() {}

  public static void main(String[] arguments) {
    SparkSession spark = Benchmarks.spark();
    spark.read().parquet(arguments[0]).write().parquet(arguments[1]);
    System.out.println(Json.object());
    spark.stop();
  }
}
