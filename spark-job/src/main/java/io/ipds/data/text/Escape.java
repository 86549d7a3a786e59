package io.ipds.data.text;

import java.util.List;

/** How a quote is written inside a quoted cell of a CSV file. */
public enum Escape {
  /** Doubled, as RFC 4180 has it. */
  DOUBLED,
  /** After a backslash, as Spark and R's write.table do it. */
  BACKSLASH,
  /** Whichever makes sense of each line, and doubled if both do. */
  AUTO;

  private static final String ESCAPED = "\\\"";

  /** The way that these lines show; AUTO if they show neither, or both. */
  static Escape of(List<String> lines, char separator) {
    List<Escape> shown =
        lines.stream()
            .filter(line -> line.contains(ESCAPED))
            .limit(2000)
            .map(line -> only(line, separator))
            .distinct()
            .toList();
    return shown.contains(BACKSLASH) && !shown.contains(DOUBLED) ? BACKSLASH : AUTO;
  }

  /** Whether a backslash escapes in the row that begins with this line. */
  boolean isBackslashIn(String line, char separator) {
    return this == BACKSLASH
        || (this == AUTO && line.contains(ESCAPED) && only(line, separator) == BACKSLASH);
  }

  private static Escape only(String line, char separator) {
    boolean doubled = DOUBLED.fits(line, separator);
    return doubled == BACKSLASH.fits(line, separator) ? AUTO : doubled ? DOUBLED : BACKSLASH;
  }

  /** Whether each of the line's quotes opens a cell, closes one, or is escaped in this way. */
  private boolean fits(String line, char separator) {
    boolean inside = false;
    boolean atStart = true;
    boolean closed = false;
    for (int at = 0; at < line.length(); at++) {
      char c = line.charAt(at);
      if (inside) {
        if (this == BACKSLASH ? c == '\\' : line.startsWith("\"\"", at)) {
          at++;
        } else if (c == '"') {
          inside = false;
          closed = true;
        }
      } else if (c == separator) {
        atStart = true;
        closed = false;
      } else if (c > ' ') {
        if (closed || (c == '"' && !atStart)) {
          return false;
        }
        inside = c == '"';
        atStart = false;
      }
    }
    return !inside;
  }
}
