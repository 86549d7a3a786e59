package io.ipds.output.report;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Objects;
import java.util.stream.Collectors;
import org.apache.commons.text.StringEscapeUtils;

/** The frame of a page, and the escaping of text. */
final class Html {
  private Html() {}

  static String escaped(String text) {
    return StringEscapeUtils.escapeXml10(text);
  }

  static String element(String tag, String text) {
    return "<" + tag + ">" + escaped(text) + "</" + tag + ">\n";
  }

  static String list(List<String> items) {
    return items.stream()
        .map(item -> element("li", item))
        .collect(Collectors.joining("", "<ul>", "</ul>\n"));
  }

  /** {@code body} is markup. The page may load nothing, and run nothing. */
  static String page(String title, String body) {
    return """
        <!DOCTYPE html>
        <html lang="en"><head><meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
        """
        + element("title", title)
        + "<style>\n"
        + style()
        + "</style></head><body>\n"
        + body
        + "</body></html>\n";
  }

  private static String style() {
    try (InputStream in = Html.class.getResourceAsStream("report.css")) {
      return new String(Objects.requireNonNull(in).readAllBytes(), StandardCharsets.UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
