package io.ipds.data;

import io.ipds.data.parquet.MixedTable;
import io.ipds.data.parquet.ParquetTable;
import io.ipds.data.text.CsvTable;
import io.ipds.data.text.Encodings;
import io.ipds.data.text.LibsvmTable;
import io.ipds.engine.Causes;
import io.ipds.engine.LazySpark;
import io.ipds.solver.Refusal;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** Opens a source as a table, guessing its format where the job does not say. */
public final class Tables {
  private static final Pattern LIBSVM =
      Pattern.compile("(?m)^\\s*[-+.\\deE]+[ \\t]+(qid:\\d+[ \\t]+)?\\d+:[-+.\\deE]+(\\s|$)");
  private static final Pattern MPS = Pattern.compile("(?im)^ROWS\\s*$");

  private static final Pattern LP =
      Pattern.compile(
          "(?i)\\A(?:\\s*+\\\\.*+){0,200}+\\s*+(?:min|max)(?:imi[sz]e|imum)?[ \\t]*[\\r\\n]+[^,;\\r\\n]*[:+\\[]");

  private Tables() {}

  public static Table open(LazySpark spark, Source source) {
    return refusing(
        source,
        () ->
            source.inCatalog()
                ? checked(source, spark.session().table(source.location()))
                : inFiles(spark, source));
  }

  private static Table inFiles(LazySpark spark, Source source) {
    Configuration hadoop = spark.context().hadoopConfiguration();
    String format = format(hadoop, source);
    Supplier<Table> planned =
        () -> refusing(source, () -> checked(source, load(spark, source, format)));
    return switch (format) {
      case "csv" ->
          CsvTable.open(spark, source, DataFile.list(hadoop, source.key(), source.location()));
      case "libsvm" ->
          new LibsvmTable(spark, DataFile.list(hadoop, source.key(), source.location()));
      case "parquet" ->
          ParquetTable.open(spark.context(), source, planned)
              .orElseGet(() -> plannedParquet(spark, source));
      case "qps", "lp" ->
          throw new Refusal(
              source.key()
                  + ".path: an MPS or LP file states a whole program; use it as data.path with problem = program, and no variables table");
      default -> planned.get();
    };
  }

  private static Dataset<Row> load(LazySpark spark, Source source, String format) {
    return spark
        .session()
        .read()
        .format(format)
        .option("mode", "FAILFAST")
        .options(source.options())
        .load(source.location());
  }

  private static Table plannedParquet(LazySpark spark, Source source) {
    Dataset<Row> frame = load(spark, source, "parquet");
    return MixedTable.checked(spark.context(), checked(source, frame), source.key(), paths(frame));
  }

  private static List<String> paths(Dataset<Row> frame) {
    return Arrays.stream(frame.inputFiles())
        .sorted()
        .map(file -> new Path(URI.create(file)).toString())
        .toList();
  }

  private static Table refusing(Source source, Supplier<Table> opening) {
    try {
      return opening.get();
    } catch (Refusal e) {
      throw e;
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      throw new Refusal(
          source.key()
              + ": cannot read "
              + DataFile.shown(source.location())
              + ": "
              + Causes.describe(e)
              + (Causes.describe(e).contains("footer") ? ". Check that every file is whole" : ""));
    }
  }

  private static Table checked(Source source, Dataset<Row> frame) {
    Names.requireDistinct(DataFile.shown(source.location()), List.of(frame.columns()));
    return Table.of(
        frame,
        source.inCatalog() || frame.inputFiles().length == 0
            ? 0
            : DataFile.bytes(
                DataFile.list(
                    frame.sparkSession().sparkContext().hadoopConfiguration(),
                    source.key(),
                    source.location())));
  }

  /** The files that hold the table; none if it is not kept in files. */
  public static List<DataFile> files(LazySpark spark, Configuration hadoop, Source source) {
    if (!source.inCatalog()) {
      boolean inFiles =
          source.format().isEmpty()
              || Set.of("csv", "libsvm", "qps", "lp", "parquet", "json", "orc", "avro")
                  .contains(format(hadoop, source));
      if (inFiles) {
        return DataFile.list(hadoop, source.key(), source.location());
      }
    }
    return paths(open(spark, source).read(Set.of(), Set.of())).stream()
        .flatMap(file -> DataFile.list(hadoop, source.key(), file).stream())
        .toList();
  }

  /** The format that the job names, or that the first file's first bytes show. */
  public static String format(Configuration hadoop, Source source) {
    if (source.format().isPresent()) {
      String named = source.format().get().toLowerCase(Locale.ROOT);
      return Map.of("mps", "qps", "tsv", "csv", "jsonl", "json").getOrDefault(named, named);
    }
    DataFile file = DataFile.list(hadoop, source.key(), source.location()).get(0);
    byte[] head = file.head(hadoop, 1 << 16);
    String magic = new String(head, 0, Math.min(4, head.length), StandardCharsets.ISO_8859_1);
    if (magic.equals("PAR1")) {
      return "parquet";
    }
    if (magic.startsWith("ORC") && (file.path().endsWith(".orc") || Encodings.isBinary(head))) {
      return "orc";
    }
    if (Encodings.isBinary(head)) {
      throw new Refusal(
          DataFile.shown(file.path())
              + " is not text, Parquet or ORC. Save a spreadsheet as CSV, unpack an archive, or set "
              + source.key()
              + ".format");
    }
    String text = Encodings.decode(head).stripLeading();
    if (text.startsWith("{")) {
      return "json";
    }
    if (MPS.matcher(text).find() || file.path().matches("(?i).*\\.[qm]ps(\\.\\w+)?")) {
      return "qps";
    }
    if (LP.matcher(text).find() || file.path().matches("(?i).*\\.lp(\\.\\w+)?")) {
      return "lp";
    }
    Matcher sparse = LIBSVM.matcher(text);
    return sparse.find()
            && text.substring(0, sparse.start())
                .lines()
                .allMatch(line -> line.matches("\\s*(#.*|[-+.\\d]*\\s*)"))
        ? "libsvm"
        : "csv";
  }
}
