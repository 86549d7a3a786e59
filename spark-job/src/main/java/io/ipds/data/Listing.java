package io.ipds.data;

import io.ipds.engine.Causes;
import io.ipds.engine.files.Locations;
import io.ipds.solver.Refusal;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodecFactory;

/** The files that a path, folder or glob names, and how they are laid out. */
public final class Listing {
  private static final String STREAM_LOG = "_spark_metadata";

  private final FileSystem system;
  private final CompressionCodecFactory codecs;
  private final List<String> roots = new ArrayList<>();
  private final List<DataFile> files = new ArrayList<>();

  /** Each way in which the folders above a file name columns, with one such file. */
  private final Map<List<String>, String> layouts = new LinkedHashMap<>();

  private Optional<TableFormat.Found> table = Optional.empty();
  private boolean hasPlainSubfolders;
  private boolean isStreamed;

  private Listing(Configuration hadoop, FileSystem system) {
    this.system = system;
    codecs = new CompressionCodecFactory(hadoop);
  }

  /** {@code key} is the source's place in the job. */
  static Listing of(Configuration hadoop, String key, String location) {
    String shown = DataFile.shown(location);
    try {
      Path path = new Path(location);
      Listing listing = new Listing(hadoop, path.getFileSystem(hadoop));
      if (!listing.addMatches(listing.system.makeQualified(path))) {
        throw new Refusal(key + ".path: there is no file at " + shown);
      }
      if (listing.files.isEmpty()) {
        throw new Refusal(key + ".path: the folder " + shown + " holds no data files");
      }
      listing.files.sort(Comparator.comparing(DataFile::path));
      return listing;
    } catch (IOException | IllegalArgumentException e) {
      throw new Refusal(key + ".path: cannot read " + shown + ": " + Causes.describe(e));
    }
  }

  /** Returns whether anything matches. */
  private boolean addMatches(Path path) throws IOException {
    List<FileStatus> matches = Locations.matches(system, path);
    if (matches.isEmpty()) {
      return false;
    }
    for (FileStatus match : matches) {
      if (!isUnfinished(match) && (matches.size() == 1 || !isHidden(match))) {
        roots.add(match.getPath().toString());
        add(match, List.of());
      }
    }
    boolean isOneFile = matches.get(0).isFile() && matches.get(0).getPath().equals(path);
    if (table.isEmpty() && !isOneFile) {
      table = TableFormat.around(system, path);
    }
    return true;
  }

  /** An upload to HDFS that is under way. */
  private static boolean isUnfinished(FileStatus status) {
    return status.getPath().getName().endsWith("._COPYING_");
  }

  private static boolean isHidden(FileStatus status) {
    String name = status.getPath().getName();
    return name.startsWith(".") || (name.startsWith("_") && !name.contains("="));
  }

  /** {@code folders} lead from the path that the job names to this entry. */
  private void add(FileStatus status, List<String> folders) throws IOException {
    if (!status.isDirectory()) {
      String path = status.getPath().toString();
      files.add(
          new DataFile(
              path,
              status.getLen(),
              status.getModificationTime(),
              codecs.getCodec(status.getPath()) != null || DataFile.isZstdOrXz(path)));
      if (status.getLen() > 0) {
        List<String> columns = FolderColumns.namedBy(folders);
        layouts.putIfAbsent(columns, path);
        hasPlainSubfolders |= columns.size() < folders.size();
      }
      return;
    }
    for (FileStatus child : system.listStatus(status.getPath())) {
      String name = child.getPath().getName();
      isStreamed |= name.equals(STREAM_LOG) && folders.isEmpty();
      if (table.isEmpty() && child.isDirectory()) {
        table = TableFormat.withLog(system, child.getPath());
      }
      if (!isHidden(child) && !isUnfinished(child)) {
        add(
            child,
            child.isDirectory()
                ? Stream.concat(folders.stream(), Stream.of(name)).toList()
                : folders);
      }
    }
  }

  /** The file or folder that the path names, or those that it matches as a glob. */
  List<String> roots() {
    return roots;
  }

  /** In the order of their paths, without hidden ones. */
  public List<DataFile> files() {
    return files;
  }

  /** The table with a log that these files belong to, in whole or in part. */
  Optional<TableFormat.Found> table() {
    return table;
  }

  /** Whether some file is in a subfolder that is not named COLUMN=VALUE. */
  boolean hasPlainSubfolders() {
    return hasPlainSubfolders;
  }

  /** Whether a Spark stream writes the folder, and logs which files it has finished. */
  boolean isStreamed() {
    return isStreamed;
  }

  /** The columns that folders named COLUMN=VALUE hold. Every file must have the same ones. */
  FolderColumns folderColumns(String key) {
    if (layouts.size() > 1) {
      throw new Refusal(
          key
              + ".path: "
              + layouts.entrySet().stream()
                  .limit(2)
                  .map(
                      layout ->
                          DataFile.shown(layout.getValue())
                              + " is partitioned by "
                              + layout.getKey())
                  .collect(Collectors.joining(", but "))
              + ": move the files that do not belong, or name the others with a glob");
    }
    return FolderColumns.of(layouts.keySet().stream().findFirst().orElse(List.of()), files);
  }
}
