package io.ipds.output;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/**
 * What a finished output folder says of itself.
 *
 * @param fingerprint a digest of the job and the data that were solved
 * @param files the files and folders that were written
 * @param parts the length of every file among and inside those; empty if the marker lists none
 */
record Marker(String fingerprint, List<String> files, Map<String, Long> parts) {
  static final String NAME = "_SUCCESS";

  /** A marker of all that the folder holds. */
  static Marker of(Folder folder, String fingerprint) {
    List<String> files = folder.list();
    return new Marker(fingerprint, files, folder.lengths(files));
  }

  static Optional<Marker> in(Folder folder) {
    try {
      JsonNode marker = Json.read(folder, NAME);
      Map<String, Long> parts = new TreeMap<>();
      marker
          .path("parts")
          .properties()
          .forEach(part -> parts.put(part.getKey(), part.getValue().asLong()));
      return Optional.of(
          new Marker(
              marker.path("fingerprint").asText(), Json.strings(marker.path("files")), parts));
    } catch (Refusal absentOrNotOurs) {
      return Optional.empty();
    }
  }

  void write(Folder folder) {
    ObjectNode marker = Json.versioned().put("fingerprint", fingerprint);
    marker.set("files", Json.tree(files));
    marker.set("parts", Json.tree(parts));
    Json.write(folder, NAME, marker);
  }

  /** Whether the folder still has every file. Their owner may have edited them. */
  boolean isAllIn(Folder folder) {
    return folder.list().containsAll(files)
        && folder.lengths(files).keySet().containsAll(parts.keySet());
  }
}
