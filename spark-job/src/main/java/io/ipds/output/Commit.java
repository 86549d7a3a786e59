package io.ipds.output;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Moves staged files into the output folder. It can be cut short at any point and begun again: a
 * file is always in one of the two folders, and nothing that has moved is deleted.
 *
 * @param replaced where the marker of an earlier result waits until that result is gone
 */
record Commit(Folder staged, Folder output, Folder replaced) {
  /**
   * Returns false, and leaves neither the staged nor the moved files, if some file is lost. {@code
   * holdsOnlyAResult} says that the output folder has a marker, and no file that is not listed
   * there.
   */
  boolean run(boolean holdsOnlyAResult) {
    Marker fresh = Marker.in(staged).orElseThrow();
    boolean whole = isWhole(fresh);
    if (whole
        && output.renamesAtomically()
        && (holdsOnlyAResult || !output.has(""))
        && fresh.isAllIn(staged)) {
      if (holdsOnlyAResult) {
        replaced.delete("");
        output.move("", replaced, "");
      }
      staged.move("", output, "");
    } else if (whole) {
      moveOneByOne(fresh);
    } else {
      if (Marker.in(output).isEmpty()) {
        deleteFromOutput(oldFiles());
        deleteFromOutput(fresh.files());
      }
      staged.delete("");
    }
    replaced.delete("");
    return whole;
  }

  /** Whether every part is still staged or has moved, with its length. */
  private boolean isWhole(Marker fresh) {
    if (fresh.parts().isEmpty()) {
      // With no list of parts, the two halves of a folder cannot be told from an old and a new one.
      return fresh.files().stream()
          .allMatch(
              name ->
                  staged.has(name)
                      ? staged.child(name).isFile()
                          || !output.has(name)
                          || Marker.in(output).isPresent()
                      : output.has(name));
    }
    Map<String, Long> found = output.lengths(fresh.files());
    found.putAll(staged.lengths(fresh.files()));
    return found.entrySet().containsAll(fresh.parts().entrySet());
  }

  /** The old marker goes first and the new one comes last, so no reader trusts a mixture. */
  private void moveOneByOne(Marker fresh) {
    if (output.has(Marker.NAME)) {
      replaced.delete(Marker.NAME);
      output.move(Marker.NAME, replaced, Marker.NAME);
    }
    deleteFromOutput(oldFiles().stream().filter(name -> !fresh.files().contains(name)).toList());
    fresh.files().stream().filter(staged::has).forEach(name -> move(name, fresh));
    if (!output.lengths(fresh.files()).entrySet().containsAll(fresh.parts().entrySet())) {
      throw new IllegalStateException(
          "some files did not arrive in " + output + ": run the same command again");
    }
    staged.move(Marker.NAME, output, Marker.NAME);
  }

  private List<String> oldFiles() {
    return Marker.in(replaced).map(Marker::files).orElse(List.of());
  }

  /** A marker may have been edited, so only names that the folder itself lists are deleted. */
  private void deleteFromOutput(List<String> names) {
    output.list().stream().filter(names::contains).forEach(output::delete);
  }

  private void move(String name, Marker fresh) {
    Set<String> waiting = staged.lengths(List.of(name)).keySet();
    Set<String> moved =
        fresh.parts().keySet().stream()
            .filter(part -> part.startsWith(name + "/") && !waiting.contains(part))
            .collect(Collectors.toSet());
    if (moved.isEmpty()) {
      output.delete(name);
      staged.move(name, output, name);
      return;
    }
    output.lengths(List.of(name)).keySet().stream()
        .filter(part -> !moved.contains(part))
        .forEach(output::delete);
    waiting.forEach(part -> staged.move(part, output, part));
  }
}
