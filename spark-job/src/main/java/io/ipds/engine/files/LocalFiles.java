package io.ipds.engine.files;

import java.io.IOException;
import java.util.Map;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileStatus;
import org.apache.hadoop.fs.LocalFileSystem;
import org.apache.hadoop.fs.Path;

/**
 * Hadoop's local file system, mended for names that hold a colon. The original takes what precedes
 * the colon for a URI's scheme, both when it names a file's checksum and when it expands a glob.
 */
public final class LocalFiles extends LocalFileSystem {
  private static final String IMPLEMENTATION = "fs.file.impl";

  /** The Hadoop settings that put this class in place of the one that the process has cached. */
  public static final Map<String, String> SETTINGS =
      Map.of(IMPLEMENTATION, LocalFiles.class.getName(), IMPLEMENTATION + ".disable.cache", "true");

  /**
   * Whether this is a local path with a colon in any of its names. No other gets this class, since
   * a store such as S3A asks for the local disk through a loader that cannot see it.
   */
  public static boolean isNeededFor(String location) {
    return location.startsWith("file:") && location.indexOf(':', "file:".length()) >= 0;
  }

  /** The settings with which to open one file. */
  public static Configuration settingsFor(Configuration hadoop, Path file) {
    if (!isNeededFor(file.toString())) {
      return hadoop;
    }
    Configuration copy = new Configuration(hadoop);
    SETTINGS.forEach(copy::set);
    // The jar may have joined a session after its settings were made.
    copy.setClassLoader(LocalFiles.class.getClassLoader());
    return copy;
  }

  @Override
  public FileStatus[] globStatus(Path glob) throws IOException {
    return Locations.matches(this, makeQualified(glob)).toArray(FileStatus[]::new);
  }

  @Override
  public Path getChecksumFile(Path file) {
    return new Path(file.getParent(), "./." + file.getName() + ".crc");
  }
}
