package io.ipds.output;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ipds.data.DataFile;
import io.ipds.data.Names;
import io.ipds.data.text.Encodings;
import io.ipds.engine.Causes;
import io.ipds.engine.files.DraftFiles;
import io.ipds.engine.files.Locations;
import io.ipds.solver.Refusal;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Predicate;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.FileUtil;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;

/** A folder on any Hadoop file system. Failures are unchecked, and name the file. */
public final class Folder {
  private final Configuration hadoop;
  private final FileSystem files;
  private final Path path;

  /** Writes to a stream. */
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  /** Reads from a stream. */
  public interface Parser<T> {
    T readFrom(InputStream in) throws IOException;
  }

  private interface Action<T> {
    T run() throws IOException;
  }

  public Folder(Configuration hadoop, String location) {
    this.hadoop = hadoop;
    try {
      Path given = Locations.path(location);
      FileSystem system = given.getFileSystem(hadoop);
      // The raw system writes no .crc files, which would outdate when a user edits a file.
      files = system instanceof LocalFileSystem local ? local.getRawFileSystem() : system;
      path = files.makeQualified(given);
    } catch (IOException | IllegalArgumentException e) {
      throw new Refusal("cannot use the path '" + location + "': " + Causes.describe(e));
    }
  }

  private <T> T attempt(String name, Action<T> action) {
    try {
      return action.run();
    } catch (IOException e) {
      throw new UncheckedIOException(
          new IOException(DataFile.shown(at(name).toString()) + ": " + Causes.describe(e)));
    }
  }

  // Built from a URI's parts, so that a colon in a name is not taken for a scheme.
  private Path at(String name) {
    return name.isEmpty() ? path : new Path(path, new Path(null, null, "./" + name));
  }

  public Folder child(String name) {
    return other(at(name).toString());
  }

  /** Any other folder or file, with the same Hadoop settings. */
  public Folder other(String location) {
    return new Folder(hadoop, location);
  }

  /** A path made absolute, relative to this folder. */
  public String resolve(String location) {
    try {
      return new Path(path, Locations.path(location)).toString();
    } catch (IllegalArgumentException e) {
      throw new Refusal("'" + Names.brief(location) + "' is not a path: " + Causes.describe(e));
    }
  }

  /** Whether this path or glob, relative to this folder, names anything. */
  public boolean finds(String location) {
    return Locations.namesAnything(hadoop, resolve(location));
  }

  public Folder parent() {
    return path.isRoot() ? this : new Folder(hadoop, path.getParent().toString());
  }

  public String name() {
    return path.getName();
  }

  public String location() {
    return path.toString();
  }

  /** The empty name stands for the folder itself, here and below. */
  public boolean has(String name) {
    return attempt(name, () -> files.exists(at(name)));
  }

  /** Refuses a folder that lacks one of a solve's files. */
  public void require(String name) {
    if (!has(name)) {
      throw new Refusal(
          this + " has no " + name + ": name the output folder of a solve that wrote one");
    }
  }

  /** Whether each machine has a folder of its own here, unless they mount the same disk. */
  public boolean isLocal() {
    return files.getUri().getScheme().equals("file");
  }

  public boolean isFile() {
    return has("") && attempt("", () -> files.getFileStatus(path).isFile());
  }

  public long length(String name) {
    return attempt(name, () -> files.getFileStatus(at(name)).getLen());
  }

  /** The names inside, in order; none if the folder does not exist. */
  public List<String> list() {
    return has("")
        ? attempt(
            "",
            () ->
                Arrays.stream(files.listStatus(path))
                    .map(status -> status.getPath().getName())
                    .sorted()
                    .toList())
        : List.of();
  }

  /**
   * The length of every file in or below these entries, by its path from here; none that is hidden.
   */
  Map<String, Long> lengths(Collection<String> entries) {
    Map<String, Long> lengths = new TreeMap<>();
    if (has("")) {
      addLengths("", entries::contains, lengths);
    }
    return lengths;
  }

  private void addLengths(String prefix, Predicate<String> wanted, Map<String, Long> lengths) {
    for (FileStatus status : attempt(prefix, () -> files.listStatus(at(prefix)))) {
      String name = status.getPath().getName();
      if (!wanted.test(name)) {
        continue;
      }
      if (status.isDirectory()) {
        addLengths(prefix + name + "/", inner -> !inner.startsWith("."), lengths);
      } else {
        lengths.put(prefix + name, status.getLen());
      }
    }
  }

  public void write(String name, Content content) {
    attempt(
        name,
        () -> {
          try (OutputStream out = new BufferedOutputStream(files.create(at(name), true), 1 << 16)) {
            content.writeTo(out);
          }
          return true;
        });
  }

  public void write(String name, String text) {
    write(name, out -> out.write(text.getBytes(UTF_8)));
  }

  /** For a task that may run twice: the file appears whole, and the first to finish stays. */
  public void writeOnce(String name, Content content) {
    String draft = "." + UUID.randomUUID();
    write(draft, content);
    attempt(
        name,
        () -> {
          DraftFiles.publish(files, at(draft), at(name));
          return true;
        });
  }

  public <T> T read(String name, Parser<T> parser) {
    return attempt(
        name,
        () -> {
          try (InputStream in = new BufferedInputStream(files.open(at(name)), 1 << 16)) {
            return parser.readFrom(in);
          }
        });
  }

  public String text(String name) {
    return read(name, in -> Encodings.decode(in.readAllBytes()));
  }

  public void delete(String name) {
    attempt(name, () -> files.delete(at(name), true));
  }

  /** Copies a file or a folder, to any file system. */
  void copy(String name, Folder to) {
    attempt(name, () -> FileUtil.copy(files, at(name), to.files, to.at(name), false, hadoop));
  }

  /** Renames an entry. The target must not exist. */
  public void move(String name, Folder to, String newName) {
    attempt(
        name,
        () -> {
          files.mkdirs(to.at(newName).getParent());
          if (files.exists(to.at(newName)) || !files.rename(at(name), to.at(newName))) {
            throw new IOException("cannot rename it to " + to.at(newName));
          }
          return true;
        });
  }

  /** Whether a folder is renamed in one step. On an object store it is copied file by file. */
  boolean renamesAtomically() {
    return !path.isRoot()
        && Set.of("file", "hdfs", "viewfs", "webhdfs").contains(files.getUri().getScheme());
  }

  @Override
  public String toString() {
    return DataFile.shown(path.toString());
  }
}
