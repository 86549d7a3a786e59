package io.ipds.problems.learning;

import io.ipds.engine.files.HadoopSettings;
import io.ipds.job.Audit;
import io.ipds.output.Folder;
import io.ipds.output.MultiplierFiles;
import io.ipds.output.ResultSummary;
import io.ipds.output.SharedDisk;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.risk.Risk;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.solver.Refusal;
import java.util.List;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import scala.Tuple2;

/**
 * A learning job's multipliers/: the weight q of each of the objective's rows, or each row's
 * multiplier under a kinked loss.
 */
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
    SharedDisk.requireParts(output.child(MultiplierFiles.NAME), rows.getNumPartitions());
  }

  /**
   * Checks that each of the objective's rows has one multiplier, and that they are weights that the
   * risk allows.
   */
  static void check(Audit audit, long rows, DataStatistics statistics, Risk risk) {
    Row found = summary(audit, statistics, 0);
    // Where rows have weights of their own, only the weighted mean is 1.
    boolean unweighted = statistics.minWeight() * statistics.rows() == statistics.label().weight();
    audit.add(
        found.getLong(0) == rows
            && found.getLong(1) == rows
            && found.getLong(2) == 0
            && found.getDouble(3) <= risk.maxWeight() * (1 + 1e-9)
            && (!unweighted || Math.abs(found.getDouble(4) - 1) < 1e-2),
        "multipliers/ must have a weight for each of "
            + rows
            + " rows, within the objective's bounds and with mean 1");
  }

  /** Checks that each row has one multiplier, in the interval of the loss. */
  static void check(Audit audit, DataStatistics statistics, KinkedLoss loss) {
    Row found = summary(audit, statistics, loss.lowestMultiplier());
    audit.add(
        found.getLong(0) == statistics.rows()
            && found.getLong(1) == statistics.rows()
            && found.getLong(2) == 0
            && found.getDouble(3) <= loss.highestMultiplier(),
        "multipliers/ must have a multiplier for each of "
            + statistics.rows()
            + " rows, from "
            + ResultSummary.number(loss.lowestMultiplier(), 6)
            + " to "
            + loss.highestMultiplier());
  }

  /**
   * The count of entries, of distinct rows, and of entries out of range; then the largest
   * multiplier, and the mean.
   */
  private static Row summary(Audit audit, DataStatistics statistics, double lowest) {
    Dataset<Row> table = audit.multipliers();
    if (!List.of(table.columns()).equals(List.of("row", "multiplier"))) {
      throw new Refusal("multipliers/ must have the columns row and multiplier");
    }
    return table
        .selectExpr(
            "count(*)",
            "count(distinct row)",
            "count_if(row < 0 or row >= "
                + statistics.rowsRead()
                + " or not multiplier >= "
                + lowest
                + "d)",
            "nvl(max(multiplier), 0d)",
            "nvl(avg(multiplier), 0d)")
        .first();
  }
}
