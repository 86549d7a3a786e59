package io.ipds.data;

import com.github.luben.zstd.ZstdInputStream;
import io.ipds.data.parquet.MissingCodec;
import io.ipds.engine.Causes;
import io.ipds.engine.files.LocalFiles;
import io.ipds.solver.Refusal;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.Serializable;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FSDataInputStream;
import org.apache.hadoop.fs.Path;
import org.apache.hadoop.io.compress.CompressionCodecFactory;
import org.tukaani.xz.XZInputStream;

/** One file of a table. */
public record DataFile(String path, long length, long modified, boolean compressed)
    implements Serializable {

  /** Hadoop reads zstd only with its native library, and xz not at all, so both are read here. */
  static boolean isZstdOrXz(String path) {
    return path.matches("(?s).*\\.(zstd?|xz)");
  }

  public static long bytes(List<DataFile> files) {
    return files.stream().mapToLong(DataFile::length).sum();
  }

  /** The first that is not empty, if any is. */
  public static DataFile firstFilled(List<DataFile> files) {
    return files.stream().filter(file -> file.length() > 0).findFirst().orElse(files.get(0));
  }

  /** A path as its user would write it. */
  public static String shown(String path) {
    return path.replaceFirst("^file:(//)?", "");
  }

  /** The file's bytes, decompressed, from an offset that must be 0 if it is compressed. */
  public InputStream open(Configuration hadoop, long offset) throws IOException {
    Path file = new Path(path);
    FSDataInputStream raw = file.getFileSystem(LocalFiles.settingsFor(hadoop, file)).open(file);
    try {
      if (offset > 0) {
        raw.seek(offset);
      }
      if (isZstdOrXz(path)) {
        return path.endsWith(".xz")
            ? new XZInputStream(new BufferedInputStream(raw))
            : new ZstdInputStream(raw);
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
            + MissingCodec.explain(cause)
                .orElseGet(() -> Causes.describe(cause) + ". Check that the file is whole"));
  }
}
