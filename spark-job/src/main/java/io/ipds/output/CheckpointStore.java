package io.ipds.output;

import io.ipds.engine.Causes;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Listener;
import io.ipds.solver.Snapshot;
import java.io.ByteArrayInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.CheckedOutputStream;

/**
 * Checkpoints in numbered folders, of which the last two are kept. A folder counts once its state
 * file is there. That file ends in a checksum, and records those of the executors' files.
 */
public final class CheckpointStore implements Checkpoints {
  private static final int FORMAT_VERSION = 1;
  private static final String STATE = "state";
  private static final String ROWS = "rows";

  /** The executors' files are read back and summed only up to this size, and beyond it measured. */
  private static final long MAX_SUMMED = 1L << 30;

  private final Folder root;
  private final Folder scratch;
  private final String fingerprint;
  private final Duration interval;
  private final Listener listener;
  private final String packing;
  private long lastSaved = System.nanoTime();
  private boolean searched;
  private Optional<Snapshot> found = Optional.empty();

  /**
   * {@code fingerprint} identifies the job and its data, and {@code packing} how the rows are
   * partitioned and packed: saved row multipliers fit only the same way.
   */
  public CheckpointStore(
      Folder root,
      Folder scratch,
      String fingerprint,
      String packing,
      Duration interval,
      Listener listener) {
    this.root = root;
    this.scratch = scratch;
    this.fingerprint = fingerprint;
    this.packing = packing;
    this.interval = interval;
    this.listener = listener;
  }

  private List<String> names() {
    return root.list().stream().filter(name -> name.matches("\\d{9}")).toList();
  }

  @Override
  public Optional<Snapshot> latest() {
    List<String> names = searched ? List.of() : names();
    searched = true;
    for (int i = names.size() - 1; i >= 0 && found.isEmpty(); i--) {
      Folder folder = root.child(names.get(i));
      try {
        found = folder.has(STATE) ? read(folder) : Optional.empty();
      } catch (UncheckedIOException e) {
        listener.warn(
            "checkpoint "
                + folder.name()
                + " is damaged, so the one before is tried: "
                + Causes.describe(e));
      }
      if (found.isEmpty()) {
        folder.delete("");
      }
    }
    return found;
  }

  private Optional<Snapshot> read(Folder folder) {
    return folder.read(
        STATE,
        stream -> {
          byte[] bytes = stream.readAllBytes();
          if (bytes.length < 12
              || ByteBuffer.wrap(bytes).getLong(bytes.length - 8)
                  != checksum(new ByteArrayInputStream(bytes, 0, bytes.length - 8))) {
            throw new IOException("its checksum is wrong");
          }
          DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes));
          if (in.readInt() > FORMAT_VERSION || !in.readUTF().equals(fingerprint)) {
            listener.warn(
                "checkpoint "
                    + folder.name()
                    + " is not used: it is from another job, from data that has changed, or from a newer IPDS");
            return Optional.empty();
          }
          boolean samePacking = in.readUTF().equals(packing);
          Folder rows = folder.child(ROWS);
          if (in.readLong() != summary(rows)) {
            throw new IOException("the row multipliers' checksum is wrong");
          }
          Snapshot snapshot =
              new Snapshot(
                  in.readLong(),
                  readArray(in),
                  readArray(in),
                  samePacking && rows.has("") ? rows.location() : "");
          listener.note(
              "resuming from the checkpoint of iteration "
                  + snapshot.k()
                  + (samePacking || !rows.has("")
                      ? ""
                      : ", without its row multipliers, as the rows are partitioned differently"));
          return Optional.of(snapshot);
        });
  }

  private static double[] readArray(DataInputStream in) throws IOException {
    double[] values = new double[in.readInt()];
    for (int i = 0; i < values.length; i++) {
      values[i] = in.readDouble();
    }
    return values;
  }

  private static long checksum(InputStream in) throws IOException {
    CheckedInputStream summed = new CheckedInputStream(in, new CRC32());
    summed.transferTo(OutputStream.nullOutputStream());
    return summed.getChecksum().getValue();
  }

  private static long summary(Folder rows) {
    List<String> parts = rows.list().stream().filter(name -> !name.startsWith(".")).toList();
    long total = parts.stream().mapToLong(rows::length).sum();
    return total > MAX_SUMMED
        ? total
        : parts.stream()
            .mapToLong(name -> rows.read(name, CheckpointStore::checksum))
            .reduce(total, (sum, part) -> 31 * sum + part);
  }

  @Override
  public void saveIfDue(Function<String, Snapshot> snapshotIn) {
    if (System.nanoTime() - lastSaved < interval.toNanos()) {
      return;
    }
    List<String> earlier = names();
    Folder folder =
        root.child(
            String.format(
                Locale.ROOT,
                "%09d",
                earlier.isEmpty() ? 1 : Long.parseLong(earlier.get(earlier.size() - 1)) + 1));
    Snapshot snapshot = snapshotIn.apply(folder.child(ROWS).location());
    folder.write("draft", stream -> write(snapshot, summary(folder.child(ROWS)), stream));
    folder.move("draft", folder, STATE);
    earlier.stream().limit(Math.max(0, earlier.size() - 1)).forEach(root::delete);
    lastSaved = System.nanoTime();
  }

  private void write(Snapshot snapshot, long rows, OutputStream stream) throws IOException {
    CheckedOutputStream summed = new CheckedOutputStream(stream, new CRC32());
    DataOutputStream out = new DataOutputStream(summed);
    out.writeInt(FORMAT_VERSION);
    out.writeUTF(fingerprint);
    out.writeUTF(packing);
    out.writeLong(rows);
    out.writeLong(snapshot.k());
    for (double[] values : List.of(snapshot.x(), snapshot.multipliers())) {
      out.writeInt(values.length);
      for (double value : values) {
        out.writeDouble(value);
      }
    }
    out.writeLong(summed.getChecksum().getValue());
  }

  @Override
  public Optional<String> scratch() {
    return Optional.of(scratch.location());
  }
}
