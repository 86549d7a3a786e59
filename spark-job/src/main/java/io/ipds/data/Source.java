package io.ipds.data;

import io.ipds.data.text.CsvOptions;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * Where a table is and how to read it: one {@code data} section of a job.
 *
 * @param key the section's name, for messages
 * @param location a path or glob, or with {@code inCatalog} a table's name
 * @param options passed to a Spark source
 */
public record Source(
    String key,
    String location,
    boolean inCatalog,
    Optional<String> format,
    Missing missing,
    CsvOptions csv,
    Map<String, String> options,
    OptionalInt partitions) {
  /** What to do with a row that has an empty cell. */
  public enum Missing {
    ERROR,
    DROP,
    MEAN,
    /** The mean, and a coefficient for being empty. */
    TERM;

    public boolean fills() {
      return this == MEAN || this == TERM;
    }
  }

  public Source withoutColumnNames() {
    CsvOptions named =
        new CsvOptions(
            List.of(),
            csv.missingValues(),
            csv.separator(),
            csv.decimal(),
            csv.thousands(),
            csv.encoding(),
            csv.header(),
            csv.skipLines(),
            csv.multiline(),
            csv.escape());
    return new Source(key, location, inCatalog, format, missing, named, options, partitions);
  }
}
