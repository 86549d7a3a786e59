package io.ipds.engine.files;

import java.io.IOException;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** Files that tasks write under another name first, so that two attempts cannot mix. */
public final class DraftFiles {
  private DraftFiles() {}

  /** Renames the draft, or drops it if another attempt has finished. */
  public static void publish(FileSystem files, Path draft, Path target) throws IOException {
    if (files.exists(target) || !files.rename(draft, target)) {
      files.delete(draft, false);
      if (!files.exists(target)) {
        throw new IOException("cannot rename a draft to " + target);
      }
    }
  }
}
