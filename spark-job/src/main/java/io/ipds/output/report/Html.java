package io.ipds.output.report;

import io.ipds.output.ResultSummary;
import java.util.List;
import java.util.Locale;
import org.apache.commons.text.StringEscapeUtils;

/** Builds a page. Whatever is passed as text is escaped; only {@link #raw} takes markup. */
final class Html {
  private final StringBuilder page = new StringBuilder();

  /** A table cell: text, or a number with an optional bar of this share of the width. */
  record Item(String text, boolean numeric, double bar) {
    static Item text(String text) {
      return new Item(text, false, 0);
    }

    static Item number(double value) {
      return bar(value, 0);
    }

    static Item bar(double value, double largest) {
      return new Item(
          Double.isFinite(value)
              ? ResultSummary.number(value, value == Math.rint(value) ? 12 : 5)
              : "",
          true,
          largest > 0 ? Math.abs(value) / largest : 0);
    }
  }

  static String escaped(String text) {
    return StringEscapeUtils.escapeXml10(text);
  }

  Html raw(String markup) {
    page.append(markup);
    return this;
  }

  Html element(String tag, String text) {
    return raw("<" + tag + ">" + escaped(text) + "</" + tag + ">\n");
  }

  Html list(List<String> items) {
    raw("<ul>");
    items.forEach(item -> element("li", item));
    return raw("</ul>\n");
  }

  Html table(List<String> header, List<List<Item>> rows) {
    raw("<div class=\"wide\"><table><tr>");
    for (int j = 0; j < header.size(); j++) {
      raw(
          (!rows.isEmpty() && rows.get(0).get(j).numeric() ? "<th class=\"n\">" : "<th>")
              + escaped(header.get(j))
              + "</th>");
    }
    for (List<Item> row : rows) {
      raw("</tr>\n<tr>");
      for (Item item : row) {
        String bar =
            item.bar() > 0
                ? String.format(
                    Locale.ROOT, " style=\"background-size:%.1f%% 70%%\"", 100 * item.bar())
                : "";
        raw(
            (item.numeric() ? "<td class=\"n\"" + bar + ">" : "<td>")
                + escaped(item.text())
                + "</td>");
      }
    }
    return raw("</tr></table></div>\n");
  }

  @Override
  public String toString() {
    return page.toString();
  }
}
