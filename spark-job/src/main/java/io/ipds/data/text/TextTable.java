package io.ipds.data.text;

import io.ipds.data.DataFile;
import io.ipds.data.Scan;
import io.ipds.data.Table;
import io.ipds.engine.LazySpark;
import java.util.List;
import java.util.Set;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** A table in text files, which gives the same rows to a query and to a scan. */
abstract class TextTable implements Table {
  final LazySpark spark;
  final List<DataFile> files;

  TextTable(LazySpark spark, List<DataFile> files) {
    this.spark = spark;
    this.files = files;
  }

  /** The arguments are those of {@link #read}. */
  abstract TextRows rows(Set<String> columns, Set<String> asText);

  @Override
  public Dataset<Row> read(Set<String> columns, Set<String> asText) {
    return rows(columns, asText).frame();
  }

  @Override
  public Scan scan(Set<String> columns, Set<String> asText) {
    return rows(columns, asText).scan();
  }

  @Override
  public long bytes() {
    return DataFile.bytes(files);
  }
}
