package io.ipds.job;

import io.ipds.data.Source;
import io.ipds.data.text.CsvOptions;
import io.ipds.data.text.Escape;
import io.ipds.solver.Refusal;
import java.nio.charset.Charset;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;

/** Reads the sections that say where a table is. */
public final class SourceKeys {
  private static final List<String> KEYS =
      List.of(
          "path",
          "table",
          "format",
          "columns",
          "missing",
          "missing-values",
          "separator",
          "decimal",
          "thousands",
          "encoding",
          "header",
          "skip-lines",
          "multiline",
          "escape",
          "options",
          "partitions");

  private SourceKeys() {}

  public static Optional<Source> optional(JobSection root, String key) {
    return root.has(key) ? Optional.of(read(root.section(key))) : Optional.empty();
  }

  public static Source read(JobSection section) {
    return read(section, Source.Missing.ERROR);
  }

  /** With another default for empty cells. */
  public static Source read(JobSection section, Source.Missing missing) {
    section.allowing(KEYS);
    if (section.has("path") == section.has("table")) {
      throw new Refusal(
          section.has("path")
              ? section.prefix() + " has both path and table: keep one"
              : section.name("path") + " is missing: name the file or folder that holds the data");
    }
    String location =
        section.has("table")
            ? section.required("table", section.text("table"))
            : section.required("path", section.path("path"));
    CsvOptions csv =
        new CsvOptions(
            section.texts("columns"),
            section.texts("missing-values"),
            mark(section, "separator"),
            mark(section, "decimal"),
            mark(section, "thousands"),
            section.text("encoding").map(name -> charset(section, name)),
            section.flag("header"),
            count(section, "skip-lines", 0),
            section.has("multiline") && section.flag("multiline", false),
            section.has("escape") ? section.choice("escape", Escape.AUTO) : Escape.AUTO);
    if (csv.decimal().filter(mark -> mark != '.' && mark != ',').isPresent()) {
      throw section.refuse("decimal", "must be \".\" or \",\"");
    }
    if (csv.decimal().isPresent() && csv.decimal().equals(csv.thousands())) {
      throw section.refuse("thousands", "must differ from " + section.name("decimal"));
    }
    return new Source(
        section.prefix(),
        location,
        section.has("table"),
        section.text("format"),
        section.choice("missing", missing),
        csv,
        section.entries("options"),
        count(section, "partitions", 1));
  }

  private static OptionalInt count(JobSection section, String key, int min) {
    return section.whole(key, min, 1_000_000).stream().mapToInt(Long::intValue).findFirst();
  }

  private static Optional<Character> mark(JobSection section, String key) {
    return section
        .text(key)
        .map(text -> Map.of("tab", "\t", "\\t", "\t", "space", " ").getOrDefault(text, text))
        .map(
            text -> {
              if (text.length() != 1 || text.equals("\"")) {
                throw section.refuse(key, "must be one character, or tab, or space");
              }
              return text.charAt(0);
            });
  }

  private static Charset charset(JobSection section, String name) {
    try {
      Charset charset = Charset.forName(name);
      if (charset.canEncode()) {
        return charset;
      }
    } catch (IllegalArgumentException unknown) {
      // Refused below.
    }
    throw section.refuse("encoding", "must be an encoding such as UTF-8, UTF-16 or windows-1252");
  }
}
