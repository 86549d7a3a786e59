package io.ipds.data.parquet;

import io.ipds.data.DataFile;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;

/** The row groups of a file whose middle lies in a range of its bytes. */
record ParquetSplit(DataFile file, long start, long length) implements Serializable {
  // Spark's defaults for spark.sql.files.maxPartitionBytes and openCostInBytes.
  private static final long MAX_BYTES = 128 << 20;
  private static final long OPENING = 4 << 20;

  /**
   * Cuts and packs the files as Spark SQL does. So a row has the same number either way, and row
   * multipliers saved one way fit the other.
   */
  static List<List<ParquetSplit>> partitions(List<DataFile> files, int cores) {
    long total = DataFile.bytes(files) + OPENING * files.size();
    long size = Math.min(MAX_BYTES, Math.max(OPENING, total / cores));
    List<ParquetSplit> splits = new ArrayList<>();
    for (DataFile file : files) {
      for (long start = 0; start < file.length(); start += size) {
        splits.add(new ParquetSplit(file, start, Math.min(size, file.length() - start)));
      }
    }
    splits.sort(Comparator.comparingLong(split -> -split.length()));
    List<List<ParquetSplit>> partitions = new ArrayList<>();
    long filled = size;
    for (ParquetSplit split : splits) {
      if (filled + split.length() > size) {
        partitions.add(new ArrayList<>());
        filled = 0;
      }
      partitions.get(partitions.size() - 1).add(split);
      filled += split.length() + OPENING;
    }
    return partitions;
  }
}
