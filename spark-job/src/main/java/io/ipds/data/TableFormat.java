package io.ipds.data;

import io.ipds.engine.Causes;
import io.ipds.solver.Refusal;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/**
 * A format whose log says which of a folder's files hold its rows. Read as plain files, such a
 * folder would give the deleted rows too.
 */
enum TableFormat {
  DELTA("a Delta table", "_delta_log", "io.delta:delta-spark"),
  ICEBERG("an Iceberg table", "metadata", "org.apache.iceberg:iceberg-spark-runtime"),
  HUDI("a Hudi table", ".hoodie", "org.apache.hudi:hudi-spark-bundle");

  /** The name of its Spark source. */
  final String source = Names.folded(name());

  private final String noun;

  private final String log;
  private final String artifact;

  /** A table of some format, by its folder. */
  record Found(TableFormat format, Path root) {

    String describe() {
      return DataFile.shown(root.toString()) + " is " + format.noun;
    }
  }

  TableFormat(String noun, String log, String artifact) {
    this.noun = noun;
    this.log = log;
    this.artifact = artifact;
  }

  static Optional<TableFormat> named(String source) {
    return Arrays.stream(values()).filter(format -> format.source.equals(source)).findFirst();
  }

  /** The table whose log this is, if it is one. */
  static Optional<Found> withLog(FileSystem system, Path entry) throws IOException {
    for (TableFormat format : values()) {
      if (entry.getName().equals(format.log) && format.isLog(system, entry)) {
        return Optional.of(new Found(format, entry.getParent()));
      }
    }
    return Optional.empty();
  }

  private boolean isLog(FileSystem system, Path entry) throws IOException {
    // Any folder may be called metadata, so Iceberg's is known by what it holds.
    return system.exists(entry)
        && (this != ICEBERG
            || Arrays.stream(system.listStatus(entry))
                .anyMatch(
                    file -> file.getPath().getName().matches(".*\\.metadata\\.json(\\.gz)?")));
  }

  /** The table that a folder is, or is a partition or the data folder of. */
  static Optional<Found> around(FileSystem system, Path folder) throws IOException {
    for (TableFormat format : values()) {
      Optional<Found> found = withLog(system, new Path(folder, format.log));
      if (found.isPresent()) {
        return found;
      }
    }
    return folder.getName().matches("data|.*[=*?\\[{].*")
        ? around(system, folder.getParent())
        : Optional.empty();
  }

  /** What to say where Spark lacks this format's source. */
  String absence() {
    return "it is "
        + noun
        + ", and this Spark has no source for those. Add the package "
        + artifact
        + " for your Spark with spark-submit --packages, with the settings that its manual names; or export the table to Parquet";
  }

  /** The files of the log of any table {@link #around} a folder. They change with every commit. */
  static List<DataFile> logAround(Configuration hadoop, String key, Path folder) {
    try {
      return around(folder.getFileSystem(hadoop), folder)
          .map(
              table ->
                  Listing.of(hadoop, key, new Path(table.root(), table.format().log).toString())
                      .files())
          .orElse(List.of());
    } catch (IOException e) {
      throw new Refusal(
          key + ": cannot read " + DataFile.shown(folder.toString()) + ": " + Causes.describe(e));
    }
  }
}
