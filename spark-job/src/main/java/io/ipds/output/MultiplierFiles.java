package io.ipds.output;

import java.util.Iterator;
import java.util.Locale;
import java.util.function.BiFunction;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;

/** multipliers/: a folder of Parquet, written with no query, so that Spark SQL need not start. */
public final class MultiplierFiles {
  public static final String NAME = "multipliers";

  private MultiplierFiles() {}

  /** Writes one part of the folder. {@code fill} appends a row's cells to an empty record. */
  public static <T> void write(
      Folder output, int part, String schema, Iterator<T> rows, BiFunction<T, Group, Group> fill) {
    MessageType type = MessageTypeParser.parseMessageType(schema);
    output
        .child(NAME)
        .writeOnce(
            String.format(Locale.ROOT, "part-%05d.snappy.parquet", part),
            out -> {
              try (ParquetWriter<Group> writer =
                  ExampleParquetWriter.builder(new ParquetParts.Streamed(out))
                      .withConf(new Configuration(false))
                      .withType(type)
                      .withDictionaryEncoding(false)
                      .withCompressionCodec(CompressionCodecName.SNAPPY)
                      .build()) {
                while (rows.hasNext()) {
                  writer.write(fill.apply(rows.next(), new SimpleGroup(type)));
                }
              }
            });
  }
}
