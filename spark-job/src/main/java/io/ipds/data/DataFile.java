package io.ipds.data;

import io.ipds.engine.Causes;
import io.ipds.solver.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodecFactory;

/** One file of a table. */
public record DataFile(String path, long length, long modified, boolean compressed)
    implements Serializable {
  /** The files that a path, folder or glob names, in order, without hidden ones. */
  public static List<DataFile> list(Configuration hadoop, String key, String location) {
    Path path = new Path(location);
    List<DataFile> files = new ArrayList<>();
    try {
      FileSystem system = path.getFileSystem(hadoop);
      FileStatus[] matches =
          system.exists(path)
              ? new FileStatus[] {system.getFileStatus(path)}
              : system.globStatus(path);
      if (matches == null || matches.length == 0) {
        throw new Refusal(key + ".path: there is no file at " + shown(location));
      }
      CompressionCodecFactory codecs = new CompressionCodecFactory(hadoop);
      for (FileStatus match : matches) {
        if (matches.length == 1 || !isHidden(match)) {
          add(system, codecs, match, files);
        }
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new Refusal(key + ".path: cannot read " + shown(location) + ": " + Causes.describe(e));
    }
    if (files.isEmpty()) {
      throw new Refusal(key + ".path: the folder " + shown(location) + " holds no data files");
    }
    files.sort(Comparator.comparing(DataFile::path));
    return files;
  }

  private static boolean isHidden(FileStatus status) {
    String name = status.getPath().getName();
    return name.startsWith(".") || (name.startsWith("_") && !name.contains("="));
  }

  private static void add(
      FileSystem system, CompressionCodecFactory codecs, FileStatus status, List<DataFile> files)
      throws IOException {
    if (!status.isDirectory()) {
      files.add(
          new DataFile(
              status.getPath().toString(),
              status.getLen(),
              status.getModificationTime(),
              codecs.getCodec(status.getPath()) != null));
      return;
    }
    for (FileStatus child : system.listStatus(status.getPath())) {
      if (!isHidden(child)) {
        add(system, codecs, child, files);
      }
    }
  }

  public static long bytes(List<DataFile> files) {
    return files.stream().mapToLong(DataFile::length).sum();
  }

  /** A path as its user would write it. */
  public static String shown(String path) {
    return path.replaceFirst("^file:(//)?", "");
  }

  /** The file's bytes, decompressed, from an offset that must be 0 if it is compressed. */
  public InputStream open(Configuration hadoop, long offset) throws IOException {
    Path file = new Path(path);
    FSDataInputStream raw = file.getFileSystem(hadoop).open(file);
    try {
      if (offset > 0) {
        raw.seek(offset);
      }
      return compressed
          ? new CompressionCodecFactory(hadoop).getCodec(file).createInputStream(raw)
          : raw;
    } catch (IOException e) {
      raw.close();
      throw e;
    }
  }

  /** Up to this many of the first bytes. */
  public byte[] head(Configuration hadoop, int max) {
    try (InputStream in = open(hadoop, 0)) {
      return in.readNBytes(max);
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  public Refusal unreadable(Exception cause) {
    return new Refusal(
        shown(path)
            + " cannot be read: "
            + Causes.describe(cause)
            + (Causes.innermost(cause) instanceof ClassNotFoundException
                ? " is not on the classpath. Add its jar, or compress with snappy, gzip or zstd"
                : ". Check that the file is whole"));
  }
}
