package io.ipds.engine.files;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.ObjectInputFilter;
import java.io.ObjectInputStream;
import java.io.ObjectOutputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.apache.hadoop.conf.Configuration;
import org.apache.hadoop.fs.FileSystem;
import org.apache.hadoop.fs.Path;

/** The states of one partition's blocks, as a file. */
public final class StateFiles {
  private StateFiles() {}

  private static Path file(String folder, int partition) {
    return new Path(folder, "part-" + partition);
  }

  /** Writes under another name first, so that two attempts of a task cannot mix. */
  public static <S> void write(
      Configuration hadoop, String folder, int partition, List<S> states, UnaryOperator<S> part) {
    Path target = file(folder, partition);
    Path draft = new Path(folder, "." + UUID.randomUUID());
    try {
      FileSystem files = target.getFileSystem(hadoop);
      try (ObjectOutputStream out =
          new ObjectOutputStream(new BufferedOutputStream(files.create(draft), 1 << 16))) {
        out.writeInt(states.size());
        for (S state : states) {
          out.writeObject(part.apply(state));
          out.reset();
        }
      }
      DraftFiles.publish(files, draft, target);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @SuppressWarnings("unchecked")
  public static <S> List<S> read(Configuration hadoop, String folder, int partition) {
    Path source = file(folder, partition);
    try (ObjectInputStream in =
        new ObjectInputStream(
            new BufferedInputStream(source.getFileSystem(hadoop).open(source), 1 << 16))) {
      // Whoever can write to the folder must not be able to make the job load other classes.
      in.setObjectInputFilter(ObjectInputFilter.Config.createFilter("io.ipds.**;!*"));
      List<S> states = new ArrayList<>();
      for (int left = in.readInt(); left > 0; left--) {
        states.add((S) in.readObject());
      }
      return states;
    } catch (IOException | ClassNotFoundException e) {
      throw new IllegalStateException(
          "cannot read the multipliers in " + source + ": " + e.getMessage(), e);
    }
  }
}
