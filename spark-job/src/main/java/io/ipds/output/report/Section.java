package io.ipds.output.report;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A part of a report under one heading. It takes only text, which it escapes. With no content, it
 * is left out.
 */
public final class Section {
  private final String title;
  private final StringBuilder body = new StringBuilder();

  public Section(String title) {
    this.title = title;
  }

  private Section markup(String html) {
    body.append(html);
    return this;
  }

  /** An empty paragraph is left out. */
  public Section text(String paragraph) {
    return paragraph.isEmpty() ? this : markup(Html.element("p", paragraph));
  }

  public Section caution(String paragraph) {
    return markup("<p class=\"caution\">" + Html.escaped(paragraph) + "</p>\n");
  }

  public Section list(List<String> items) {
    return items.isEmpty() ? this : markup(Html.list(items));
  }

  public Section table(Grid table) {
    return markup(table.html());
  }

  /** Side by side where there is room. */
  public Section tables(List<Grid> tables) {
    return markup(
        tables.stream()
            .map(Grid::html)
            .collect(Collectors.joining("", "<div class=\"columns\">", "</div>\n")));
  }

  /** Side by side where there is room. */
  public Section plots(List<Plot> plots) {
    return figures(plots.stream().map(Plot::html));
  }

  /** Side by side where there is room. */
  public Section maps(List<HeatMap> maps) {
    return figures(maps.stream().map(HeatMap::html));
  }

  private Section figures(Stream<String> figures) {
    return markup(figures.collect(Collectors.joining("", "<div class=\"plots\">", "</div>\n")));
  }

  /** Text in a fixed width, which the reader must open. */
  Section folded(String summary, String text) {
    return markup(
        "<details>"
            + Html.element("summary", summary)
            + Html.element("pre", text)
            + "</details>\n");
  }

  String html() {
    return body.isEmpty() ? "" : Html.element("h2", title) + body;
  }
}
