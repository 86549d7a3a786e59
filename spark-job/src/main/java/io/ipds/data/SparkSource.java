package io.ipds.data;

import io.ipds.data.parquet.CheckedTable;
import io.ipds.data.parquet.ForeignColumns;
import io.ipds.engine.LazySpark;
import io.ipds.engine.files.LocalFiles;
import io.ipds.engine.files.Locations;
import io.ipds.solver.Refusal;
import java.net.URI;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.apache.hadoop.fs.Path;
import org.apache.spark.sql.DataFrameReader;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Encoders;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;

/**
 * Reads a path through one of Spark's sources, and mends what those get wrong: they take the name
 * d[1] for a glob, pass over plain subfolders, read the folder g=01 as the number 1, garble escaped
 * accents in a folder's name, and refuse some of Parquet's types.
 *
 * @param listing is only asked for where the source reads files
 */
record SparkSource(LazySpark spark, Source source, String format, Supplier<Listing> listing) {
  /** The formats of plain files that Spark reads. */
  static final Set<String> FILE_FORMATS = Set.of("parquet", "json", "orc", "avro");

  /** With one of these options, the job itself says which files count. */
  private static final Set<String> LAYOUT_OPTIONS =
      Set.of("recursivefilelookup", "basepath", "pathglobfilter");

  /** Spark's DataSource.GLOB_PATHS_KEY. */
  private static final String EXPANDS_GLOBS = "__globPaths__";

  Table open() {
    String place = DataFile.shown(source.location());
    DataFrameReader reader =
        reader().format(format).option("mode", "FAILFAST").options(source.options());
    if (!FILE_FORMATS.contains(format)) {
      Dataset<Row> frame = withAccents(load(reader));
      return FrameTable.of(
          place, frame, frame.schema(), frame.inputFiles().length == 0 ? 0 : bytes());
    }
    FolderColumns folders =
        source.options().keySet().stream().map(Names::folded).anyMatch(LAYOUT_OPTIONS::contains)
            ? new FolderColumns(List.of())
            : folderColumns(reader);
    if (format.equals("json") && JsonArrays.spansLines(spark.hadoop(), source, listing.get())) {
      readWholeFiles(reader);
    }
    boolean parquet = format.equals("parquet");
    Optional<ForeignColumns> foreign =
        parquet ? ForeignColumns.of(spark.session(), listing.get().files()) : Optional.empty();
    foreign.ifPresent(columns -> reader.schema(columns.stored()));
    Dataset<Row> frame = withCodesAsText(reader, folders);
    Dataset<Row> whole = withAccents(foreign.map(columns -> columns.readable(frame)).orElse(frame));
    Table table = FrameTable.of(place, whole, folders.corrected(whole.schema()), bytes());
    return parquet ? CheckedTable.of(spark, table, source.key(), paths(frame)) : table;
  }

  /** A reader whose settings, where a local path holds a colon, let Hadoop read that. */
  DataFrameReader reader() {
    DataFrameReader reader = spark.session().read();
    return source.location().startsWith("file:")
            && readsListedFiles()
            && listing.get().files().stream().map(DataFile::path).anyMatch(LocalFiles::isNeededFor)
        ? reader.options(LocalFiles.SETTINGS)
        : reader;
  }

  /** The location of any other source may be no path at all, and is left to Spark. */
  private boolean readsListedFiles() {
    return Tables.FILE_FORMATS.contains(format)
        || Locations.namesAnything(spark.hadoop(), source.location());
  }

  /** Hands Spark what the path names, and not a glob that it might expand otherwise. */
  Dataset<Row> load(DataFrameReader reader) {
    if (!Locations.hasGlobMark(source.location()) || !readsListedFiles()) {
      return reader.load(source.location());
    }
    List<String> roots = listing.get().roots();
    // Told to expand no globs, Spark reads all the paths once for each that looks like one.
    return roots.size() == 1
        ? reader.option(EXPANDS_GLOBS, false).load(roots.get(0))
        : reader.load(roots.stream().map(Locations::escaped).toArray(String[]::new));
  }

  private void readWholeFiles(DataFrameReader reader) {
    reader.option("multiLine", true);
    // To find the columns of such files, Spark takes their paths for globs whatever it is told.
    if (listing.get().files().stream().anyMatch(file -> Locations.hasGlobMark(file.path()))) {
      Dataset<Row> texts =
          load(reader().format("text").option("wholetext", true).options(source.options()));
      reader.schema(
          spark
              .session()
              .read()
              .options(source.options())
              .json(texts.select("value").as(Encoders.STRING()))
              .schema());
    }
  }

  private static Dataset<Row> withAccents(Dataset<Row> frame) {
    return FolderNames.mended(frame, paths(frame));
  }

  private long bytes() {
    return DataFile.bytes(listing.get().files());
  }

  /** Tells the reader to enter plain subfolders, which it can only do if none is a partition. */
  private FolderColumns folderColumns(DataFrameReader reader) {
    FolderColumns columns = listing.get().folderColumns(source.key());
    if (listing.get().hasPlainSubfolders()) {
      if (!columns.fields().isEmpty()) {
        throw new Refusal(
            source.key()
                + ".path: "
                + DataFile.shown(source.location())
                + " has plain subfolders as well as partitions by "
                + columns.fields().stream().map(StructField::name).toList()
                + ", and Spark reads only one kind: name one table's folder, or set "
                + source.key()
                + ".options.recursiveFileLookup = true to read every file without those columns");
      }
      reader.option("recursiveFileLookup", true);
    }
    return columns;
  }

  private Dataset<Row> withCodesAsText(DataFrameReader reader, FolderColumns folders) {
    Dataset<Row> frame = load(reader);
    StructType corrected = folders.corrected(frame.schema());
    return corrected.equals(frame.schema()) ? frame : load(reader.schema(corrected));
  }

  static List<String> paths(Dataset<Row> frame) {
    return Arrays.stream(frame.inputFiles())
        .sorted()
        .map(file -> new Path(URI.create(file)).toString())
        .toList();
  }
}
