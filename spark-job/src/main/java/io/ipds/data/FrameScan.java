package io.ipds.data;

import io.ipds.engine.Iterators;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.rdd.RDD;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.execution.FileSourceScanExec;
import org.apache.spark.sql.execution.ProjectExec;
import org.apache.spark.sql.execution.SparkPlan;
import org.apache.spark.sql.internal.SQLConf;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Reads a frame's rows in Spark's own format. Where the frame is a bare scan of columnar files, its
 * batches come as they are, with no copy into rows.
 */
public record FrameScan(Dataset<Row> frame) implements Scan {
  private static final String MAX_FIELDS = "spark.sql.codegen.maxFields";
  private static final int MAX_BATCH_COLUMNS = 2000;

  /** These columns of a frame, in types that a {@link Cell} can read. */
  public static FrameScan of(Dataset<Row> frame, Set<String> columns) {
    List<Column> selected = new ArrayList<>();
    for (StructField field : frame.schema().fields()) {
      String name = field.name();
      if (columns.contains(name)) {
        selected.add(Cell.isVector(field.dataType()) ? Names.quoted(name) : Cell.plain(field));
      }
      if (columns.contains(Table.uncastName(name))) {
        selected.add(Names.quoted(name).as(Table.uncastName(name)));
      }
    }
    return new FrameScan(frame.select(selected.toArray(Column[]::new)));
  }

  @Override
  public StructType schema() {
    return frame.schema();
  }

  @Override
  public <B> JavaRDD<B> pack(Drain<B> packers) {
    Optional<SparkPlan> scan = bareScan();
    StructType columns = scan.isPresent() ? scan.get().schema() : frame.schema();
    RDD<?> input = scan.isPresent() ? scan.get().executeColumnar() : frame.queryExecution().toRdd();
    return input
        .toJavaRDD()
        .mapPartitionsWithIndex((index, part) -> packers.drain(index, columns, part), false);
  }

  private Optional<SparkPlan> bareScan() {
    // Spark plans no batches for over 100 columns, to spare its generated code. Packers need none.
    SQLConf settings = frame.sparkSession().sessionState().conf();
    // Of two fits at once, one could otherwise restore the other's value.
    synchronized (FrameScan.class) {
      String before = settings.getConfString(MAX_FIELDS);
      try {
        settings.setConfString(
            MAX_FIELDS, Integer.toString(Math.max(MAX_BATCH_COLUMNS, Integer.parseInt(before))));
        SparkPlan plan = frame.queryExecution().sparkPlan();
        // A projection that only reorders the scan's columns can be passed over.
        SparkPlan scan =
            plan instanceof ProjectExec project && names(project.child()).equals(names(project))
                ? project.child()
                : plan;
        return Optional.of(scan)
            .filter(leaf -> leaf instanceof FileSourceScanExec && leaf.supportsColumnar());
      } finally {
        settings.setConfString(MAX_FIELDS, before);
      }
    }
  }

  /** The identities of a plan's output columns: a computed column has a new one. */
  private static Set<Long> names(SparkPlan plan) {
    Set<Long> identities = new HashSet<>();
    Iterators.of(plan.outputSet().iterator())
        .forEachRemaining(attribute -> identities.add(attribute.exprId().id()));
    return identities;
  }
}
