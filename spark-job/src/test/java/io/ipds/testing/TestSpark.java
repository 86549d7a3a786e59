package io.ipds.testing;

import io.ipds.engine.LazySpark;
import java.nio.file.Path;
import java.util.UUID;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.SparkSession;

/** One local session for all tests. A task may fail twice, so that retries can be tested. */
public final class TestSpark {
  public static final SparkSession SESSION =
      SparkSession.builder()
          .master("local[2,3]")
          .config("spark.ui.enabled", "false")
          .config("spark.driver.host", "127.0.0.1")
          .config("spark.sql.shuffle.partitions", "2")
          .config(
              "spark.sql.warehouse.dir",
              Path.of("target/warehouse-" + UUID.randomUUID()).toAbsolutePath().toString())
          .getOrCreate();
  public static final JavaSparkContext CONTEXT =
      JavaSparkContext.fromSparkContext(SESSION.sparkContext());

  public static final LazySpark SPARK = LazySpark.of(() -> SESSION);

  private TestSpark() {}
}
