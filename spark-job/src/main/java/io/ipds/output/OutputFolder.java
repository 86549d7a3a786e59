package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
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
  static final String MARKER = "_SUCCESS";

  private static final String STAGED = "staged";
  private static final String REPLACED = "replaced";

  private final Folder output;
  private final Folder work;
  private final Lock lock;

  /** What a marker says: the job and data that were solved, and the files that were written. */
  private record Marker(String fingerprint, List<String> files) {
    static Optional<Marker> in(Folder folder) {
      try {
        JsonNode marker = Json.read(folder, MARKER);
        return Optional.of(
            new Marker(marker.path("fingerprint").asText(), Json.strings(marker.path("files"))));
      } catch (Refusal absentOrNotOurs) {
        return Optional.empty();
      }
    }
  }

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
    if (Marker.in(work.child(STAGED)).isPresent()) {
      moveIn();
    }
    List.of(STAGED, REPLACED, "scratch").forEach(work::delete);
  }

  /** Whether the folder holds the whole output of this job on this data. */
  public static boolean isFinished(Folder output, String fingerprint) {
    return Marker.in(output)
        .filter(
            marker ->
                marker.fingerprint().equals(fingerprint)
                    && output.list().containsAll(marker.files()))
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
    if (!overwrite && !output.list().isEmpty()) {
      throw new Refusal(
          "--output: "
              + output
              + (Marker.in(output).isPresent()
                  ? " holds the result of another job, or of other data"
                  : " is not empty")
              + ": add --overwrite, or choose another folder");
    }
    foreign().stream()
        .filter(name -> ourNames.contains(name) || name.equals(MARKER))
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

  private List<String> foreign() {
    Optional<Marker> marker = Marker.in(output);
    return output.list().stream()
        .filter(
            name ->
                marker.isEmpty() || !(name.equals(MARKER) || marker.get().files().contains(name)))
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
    ObjectNode marker = Json.versioned().put("fingerprint", fingerprint);
    marker.set("files", Json.tree(staged().list()));
    Json.write(work, MARKER, marker);
    work.move(MARKER, staged(), MARKER);
    moveIn();
    checkpoints().delete("");
  }

  private void moveIn() {
    Folder replaced = work.child(REPLACED);
    boolean onlyOurs = Marker.in(output).isPresent() && foreign().isEmpty();
    if (output.renamesAtomically() && (onlyOurs || !output.has(""))) {
      if (onlyOurs) {
        output.move("", replaced, "");
      }
      staged().move("", output, "");
    } else {
      // The old marker goes first and the new one comes last, so no reader trusts a mixture.
      if (Marker.in(output).isPresent()) {
        output.move(MARKER, replaced, MARKER);
      }
      List<String> fresh = Marker.in(staged()).orElseThrow().files();
      List<String> old = Marker.in(replaced).map(Marker::files).orElse(List.of());
      output.list().stream()
          .filter(name -> old.contains(name) && !fresh.contains(name))
          .forEach(output::delete);
      for (String name : staged().list().stream().filter(fresh::contains).toList()) {
        output.delete(name);
        staged().move(name, output, name);
      }
      staged().move(MARKER, output, MARKER);
    }
    replaced.delete("");
  }

  /** Keeps the checkpoints of a run that did not finish, and a commit that was cut short. */
  @Override
  public void close() {
    boolean held = lock.isHeld();
    if (held && Marker.in(staged()).isEmpty()) {
      staged().delete("");
    }
    if (held) {
      scratch().delete("");
    }
    lock.close();
    if (held && work.list().isEmpty()) {
      work.delete("");
    }
  }
}
