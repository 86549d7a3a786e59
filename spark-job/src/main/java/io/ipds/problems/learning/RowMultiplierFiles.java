package io.ipds.problems.learning;

import io.ipds.engine.HadoopSettings;
import io.ipds.output.Folder;
import io.ipds.output.MultiplierFiles;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import scala.Tuple2;

/** A learning job's multipliers/: the weight q of each of the objective's rows. */
final class RowMultiplierFiles {
  private static final String SCHEMA =
      "message multipliers { required int64 row; required double multiplier; }";

  private RowMultiplierFiles() {}

  /** Each executor writes its own (row, multiplier) pairs. */
  static void write(Folder output, JavaRDD<Tuple2<Long, Double>> rows) {
    HadoopSettings hadoop = new HadoopSettings(JavaSparkContext.fromSparkContext(rows.context()));
    String location = output.location();
    rows.foreachPartition(
        part ->
            MultiplierFiles.write(
                new Folder(hadoop.get(), location),
                TaskContext.getPartitionId(),
                SCHEMA,
                part,
                (row, cells) -> cells.append("row", row._1()).append("multiplier", row._2())));
  }
}
