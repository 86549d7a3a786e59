package io.ipds.output;

import io.ipds.engine.HadoopSettings;
import io.ipds.problems.program.Program;
import java.io.OutputStream;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import org.apache.commons.io.output.CountingOutputStream;
import org.apache.hadoop.conf.Configuration;
import org.apache.parquet.example.data.Group;
import org.apache.parquet.example.data.simple.SimpleGroup;
import org.apache.parquet.hadoop.ParquetWriter;
import org.apache.parquet.hadoop.example.ExampleParquetWriter;
import org.apache.parquet.hadoop.metadata.CompressionCodecName;
import org.apache.parquet.io.DelegatingPositionOutputStream;
import org.apache.parquet.io.OutputFile;
import org.apache.parquet.io.PositionOutputStream;
import org.apache.parquet.schema.MessageType;
import org.apache.parquet.schema.MessageTypeParser;
import org.apache.spark.TaskContext;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.api.java.JavaSparkContext;
import scala.Tuple2;

/** multipliers/: a folder of Parquet, written with no query, so that Spark SQL need not start. */
public final class MultiplierFiles {
  public static final String NAME = "multipliers";

  private static final String OF_ROWS =
      "message multipliers { required int64 row; required double multiplier; }";
  private static final String OF_PRICES =
      """
      message multipliers {
        optional int64 row; optional binary name (STRING); optional binary side (STRING);
        optional double bound; optional double multiplier;
      }""";

  private MultiplierFiles() {}

  /** A learning job's (row, multiplier). Each executor writes its own. */
  public static void writeRows(Folder output, JavaRDD<Tuple2<Long, Double>> rows) {
    HadoopSettings hadoop = new HadoopSettings(JavaSparkContext.fromSparkContext(rows.context()));
    String folder = output.child(NAME).location();
    rows.foreachPartition(
        part ->
            write(
                new Folder(hadoop.get(), folder),
                TaskContext.getPartitionId(),
                OF_ROWS,
                part,
                (row, group) -> group.append("row", row._1()).append("multiplier", row._2())));
  }

  /** A program's shadow prices, which the driver holds. */
  public static void writePrices(Folder output, List<Program.Price> prices) {
    write(
        output.child(NAME),
        0,
        OF_PRICES,
        prices.iterator(),
        (price, group) ->
            (price.row() < 0 ? group : group.append("row", price.row()))
                .append("name", price.constraint().name())
                .append("side", price.constraint().atMost() ? "at-most" : "at-least")
                .append("bound", price.constraint().bound())
                .append("multiplier", price.constraint().multiplier()));
  }

  private static <T> void write(
      Folder folder, int part, String schema, Iterator<T> rows, BiFunction<T, Group, Group> fill) {
    MessageType type = MessageTypeParser.parseMessageType(schema);
    folder.writeOnce(
        String.format(Locale.ROOT, "part-%05d.snappy.parquet", part),
        out -> {
          try (ParquetWriter<Group> writer =
              ExampleParquetWriter.builder(new Streamed(out))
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

  /** An open stream, as Parquet wants to see it. */
  private record Streamed(OutputStream out) implements OutputFile {
    @Override
    public PositionOutputStream create(long blockSize) {
      CountingOutputStream counted = new CountingOutputStream(out);
      return new DelegatingPositionOutputStream(counted) {
        @Override
        public long getPos() {
          return counted.getByteCount();
        }
      };
    }

    @Override
    public PositionOutputStream createOrOverwrite(long blockSize) {
      return create(blockSize);
    }

    @Override
    public boolean supportsBlockSize() {
      return false;
    }

    @Override
    public long defaultBlockSize() {
      return 0;
    }
  }
}
