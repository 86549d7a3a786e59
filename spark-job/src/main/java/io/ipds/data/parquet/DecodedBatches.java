package io.ipds.data.parquet;

import io.ipds.data.DecodedColumn;
import io.ipds.data.Names;
import io.ipds.engine.Iterators;
import io.ipds.engine.TaskEnd;
import io.ipds.engine.files.LocalFiles;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.IOUtils;
import org.apache.parquet.format.converter.ParquetMetadataConverter;
import org.apache.parquet.hadoop.metadata.BlockMetaData;
import org.apache.parquet.hadoop.metadata.ColumnChunkMetaData;
import org.apache.parquet.hadoop.metadata.ParquetMetadata;
import org.apache.parquet.schema.MessageType;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.sql.vectorized.ColumnarBatch;

/**
 * Reads a split in the usual encodings and codecs, and gives the batches that Spark's reader would.
 * That reader allocates every page twice over, and the collector's work on those took most of a
 * load. Here each column has one buffer.
 */
final class DecodedBatches {
  private final Iterator<BlockMetaData> groups;
  private final List<String> names;
  private final List<ColumnDecoder> decoders = new ArrayList<>();
  private final ColumnarBatch batch;
  private long left;

  private DecodedBatches(ParquetMetadata footer, StructType columns, Pages.Input input) {
    groups = footer.getBlocks().iterator();
    names = List.of(columns.fieldNames());
    DecodedColumn[] vectors =
        Arrays.stream(columns.fields())
            .map(field -> new DecodedColumn(field.dataType(), ParquetBatches.BATCH_ROWS))
            .toArray(DecodedColumn[]::new);
    for (int j = 0; j < vectors.length; j++) {
      decoders.add(
          new ColumnDecoder(
              input,
              footer.getFileMetaData().getSchema().getType(names.get(j)).asPrimitiveType(),
              vectors[j]));
    }
    batch = new ColumnarBatch(vectors);
  }

  /**
   * Empty if the file needs Spark's reader: if it lacks a column, has another type, or uses a rare
   * encoding.
   */
  static Optional<Iterator<ColumnarBatch>> open(
      Configuration hadoop, ParquetSplit split, StructType columns) {
    try {
      Path path = new Path(split.file().path());
      ParquetMetadata footer =
          ParquetSchema.footer(
              hadoop,
              split.file().path(),
              ParquetMetadataConverter.range(split.start(), split.start() + split.length()));
      if (hadoop.getBoolean("parquet.page.verify-checksum.enabled", false)
          || !canRead(footer, columns)) {
        return Optional.empty();
      }
      FSDataInputStream stream =
          path.getFileSystem(LocalFiles.settingsFor(hadoop, path)).open(path);
      TaskEnd.register(() -> IOUtils.closeStream(stream));
      DecodedBatches batches =
          new DecodedBatches(footer, columns, new Pages.Input(stream, split.file().length()));
      return Optional.of(
          Iterators.until(
              () -> {
                try {
                  Optional<ColumnarBatch> next = batches.next();
                  if (next.isEmpty()) {
                    stream.close();
                  }
                  return next;
                } catch (IOException | RuntimeException e) {
                  throw split.file().unreadable(e);
                }
              }));
    } catch (IOException | RuntimeException leftToSpark) {
      return Optional.empty();
    }
  }

  private static boolean canRead(ParquetMetadata footer, StructType columns) {
    MessageType stored = footer.getFileMetaData().getSchema();
    Set<String> wanted = Set.of(columns.fieldNames());
    return Arrays.stream(columns.fields())
            .allMatch(
                field ->
                    stored.containsField(field.name())
                        && ParquetSchema.typeOf(stored.getType(field.name()))
                            .equals(Optional.of(field.dataType())))
        && footer.getBlocks().stream()
            .flatMap(group -> group.getColumns().stream())
            .filter(chunk -> wanted.contains(nameOf(chunk)))
            .allMatch(ColumnDecoder::canRead);
  }

  private static String nameOf(ColumnChunkMetaData chunk) {
    return chunk.getPath().toArray()[0];
  }

  private Optional<ColumnarBatch> next() throws IOException {
    while (left == 0) {
      if (!groups.hasNext()) {
        return Optional.empty();
      }
      BlockMetaData group = groups.next();
      left = group.getRowCount();
      if (left < 0) {
        throw new IOException("a row group states " + left + " rows");
      }
      Map<String, ColumnChunkMetaData> chunks = new HashMap<>();
      group.getColumns().forEach(chunk -> chunks.put(nameOf(chunk), chunk));
      for (int j = 0; j < decoders.size(); j++) {
        ColumnChunkMetaData chunk = chunks.get(names.get(j));
        if (chunk == null) {
          throw new IOException("a row group lacks column '" + Names.brief(names.get(j)) + "'");
        }
        decoders.get(j).begin(chunk);
      }
    }
    int rows = (int) Math.min(left, ParquetBatches.BATCH_ROWS);
    for (int j = 0; j < decoders.size(); j++) {
      try {
        decoders.get(j).read(rows);
      } catch (RuntimeException damage) {
        // The decoder leaves most checks to Java, whose messages mean nothing to a user.
        throw new IOException("column '" + Names.brief(names.get(j)) + "' has a damaged page");
      }
    }
    left -= rows;
    batch.setNumRows(rows);
    return Optional.of(batch);
  }
}
