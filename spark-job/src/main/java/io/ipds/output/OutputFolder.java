package io.ipds.output;

import io.ipds.engine.Causes;
import io.ipds.solver.Refusal;
import java.io.UncheckedIOException;
import java.util.Collection;
import java.util.List;
import java.util.Optional;

/**
 * Makes a run's output appear whole or not at all. Files are staged in a hidden sibling folder.
 * Once their marker is written they are complete, and a run that is killed while moving them in is
 * finished by the next one. The marker lists our files, so that no other file is ever deleted.
 */
public final class OutputFolder implements AutoCloseable {

  private static final String STAGED = "staged";
  private static final String REPLACED = "replaced";

  private final Folder output;
  private final Folder work;
  private final Lock lock;

  public OutputFolder(Folder output) {
    if (output.isFile()) {
      throw new Refusal("--output: " + output + " is a file: name a folder");
    }
    this.output = output;
    work = output.parent().child("." + output.name() + ".ipds");
    try {
      lock = new Lock(work, output);
    } catch (UncheckedIOException e) {
      throw new Refusal(
          "--output: cannot write beside "
              + output
              + ", where a run keeps its work: "
              + Causes.describe(e));
    }
    try {
      if (Marker.in(work.child(STAGED)).isPresent() && moveIn()) {
        checkpoints().delete("");
      }
      List.of(STAGED, REPLACED, "scratch").forEach(work::delete);
    } catch (RuntimeException e) {
      lock.close();
      throw e;
    }
  }

  /** Whether the folder holds the whole output of this job on this data. */
  public static boolean isFinished(Folder output, String fingerprint) {
    return Marker.in(output)
        .filter(marker -> marker.fingerprint().equals(fingerprint) && marker.isAllIn(output))
        .isPresent();
  }

  /** Copies a whole output folder, by the same rules as a solve writes one. */
  public static void copy(Folder from, Folder to, boolean overwrite) {
    Marker marker =
        Marker.in(from)
            .orElseThrow(() -> new Refusal(from + " is not the output folder of a solve"));
    try (OutputFolder output = new OutputFolder(to)) {
      if (overwrite || !isFinished(to, marker.fingerprint())) {
        output.requireWritable(overwrite, marker.files());
        marker.files().forEach(name -> from.copy(name, output.staged()));
        output.commit(marker.fingerprint());
      }
    }
  }

  /** Refuses, before any work, a folder that this run may not write. */
  public void requireWritable(boolean overwrite, Collection<String> ourNames) {
    if (!overwrite && !entries().isEmpty()) {
      throw new Refusal(
          "--output: "
              + output
              + (Marker.in(output).isPresent()
                  ? " holds the result of another job, or of other data"
                  : " is not empty")
              + ": add --overwrite, or choose another folder");
    }
    foreign().stream()
        .filter(name -> ourNames.contains(name) || name.equals(Marker.NAME))
        .findFirst()
        .ifPresent(
            name -> {
              throw new Refusal(
                  "--output: "
                      + output
                      + "/"
                      + name
                      + " was not written by IPDS, and would be lost: move it, or choose another folder");
            });
  }

  /** The root of a bucket has no sibling, so there the run's work is inside it. */
  private List<String> entries() {
    return output.list().stream()
        .filter(name -> !output.child(name).location().equals(work.location()))
        .toList();
  }

  private List<String> foreign() {
    Optional<Marker> marker = Marker.in(output);
    return entries().stream()
        .filter(
            name ->
                marker.isEmpty()
                    || !(name.equals(Marker.NAME) || marker.get().files().contains(name)))
        .toList();
  }

  /** Where the files are written first. */
  public Folder staged() {
    return work.child(STAGED);
  }

  public Folder checkpoints() {
    return work.child("checkpoints");
  }

  public Folder scratch() {
    return work.child("scratch");
  }

  public void commit(String fingerprint) {
    if (!lock.isHeld()) {
      throw new IllegalStateException(
          "another run took over " + output + " while this one was paused, so nothing was written");
    }
    requireWritable(true, staged().list());
    Marker.of(staged(), fingerprint).write(work);
    work.move(Marker.NAME, staged(), Marker.NAME);
    if (!moveIn()) {
      throw new IllegalStateException(
          "some files vanished from " + staged() + ": run the same command again");
    }
    checkpoints().delete("");
  }

  private boolean moveIn() {
    return new Commit(staged(), output, work.child(REPLACED))
        .run(Marker.in(output).isPresent() && foreign().isEmpty());
  }

  /** Keeps the checkpoints of a run that did not finish, and a commit that was cut short. */
  @Override
  public void close() {
    boolean held = lock.isHeld();
    try (lock) {
      if (held && Marker.in(staged()).isEmpty()) {
        staged().delete("");
      }
      if (held) {
        scratch().delete("");
      }
    }
    if (held && work.list().isEmpty()) {
      work.delete("");
    }
  }
}
