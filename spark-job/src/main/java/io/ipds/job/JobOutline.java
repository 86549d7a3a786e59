package io.ipds.job;

import com.typesafe.config.ConfigException;
import com.typesafe.config.ConfigUtil;
import io.ipds.data.Names;
import io.ipds.solver.Refusal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Walks the text of a job before it is parsed, to find what the parser does not report: a key that
 * is given twice, and nesting that would overflow its stack. Text that is no HOCON is left for the
 * parser to refuse.
 */
final class JobOutline {
  private static final int MAX_DEPTH = 100;

  /**
   * An object or a list that is open. The keys of the objects in a list are apart from all others.
   */
  private record Level(
      boolean isList, List<String> path, int depth, Map<List<String>, Given> keys) {}

  private record Given(int line, boolean isObject) {}

  private final String place;
  private final String text;
  private final Deque<Level> open = new ArrayDeque<>();
  private final List<String> repeated = new ArrayList<>();
  private int at;
  private int line = 1;

  private JobOutline(String place, String text) {
    this.place = place;
    this.text = text;
  }

  /**
   * A warning for each key that replaces an earlier one. Refuses deep nesting. {@code place} names
   * the text.
   */
  static List<String> check(String place, String text) {
    JobOutline outline = new JobOutline(place, text);
    outline.walk();
    return outline.repeated;
  }

  private void walk() {
    open.push(new Level(false, List.of(), 0, new HashMap<>()));
    StringBuilder words = new StringBuilder();
    // The path whose value is being read; empty while a key is.
    List<String> path = List.of();
    while (at < text.length()) {
      char mark = text.charAt(at);
      Level level = open.element();
      if (mark == '#' || text.startsWith("//", at)) {
        skipTo(endOf("\n", at) - (text.indexOf('\n', at) < 0 ? 0 : 1));
        continue;
      }
      if (mark == '"' || text.startsWith("${", at)) {
        int end = mark == '"' ? endOfString() : endOf("}", at);
        words.append(text, at, end);
        skipTo(end);
        continue;
      }
      skipTo(at + 1);
      boolean awaitsKey = !level.isList() && path.isEmpty();
      if (awaitsKey && (mark == '=' || mark == ':' || mark == '{') && !words.isEmpty()) {
        path = assign(level, words.toString().strip(), mark == '{' || nextMark() == '{');
        words.setLength(0);
      }
      if (mark == '{' || mark == '[') {
        int depth = level.depth() + Math.max(1, path.size() - level.path().size());
        requireShallow(depth);
        open.push(
            mark == '[' || level.isList()
                ? new Level(mark == '[', List.of(), depth, new HashMap<>())
                : new Level(false, path, depth, level.keys()));
      } else if ((mark == '}' || mark == ']') && open.size() > 1) {
        open.pop();
      } else if (mark != ',' && (mark != '\n' || words.isEmpty())) {
        if (!words.isEmpty() || !(Character.isWhitespace(mark) || mark == '=' || mark == ':')) {
          words.append(mark);
        }
        continue;
      }
      path = List.of();
      words.setLength(0);
    }
  }

  private void requireShallow(int depth) {
    if (depth > MAX_DEPTH) {
      throw new Refusal(
          place
              + ", line "
              + line
              + ": the job is nested over "
              + MAX_DEPTH
              + " deep, which no job needs: check its brackets and dotted keys");
    }
  }

  /** Records a key, and returns its whole path. */
  private List<String> assign(Level level, String key, boolean isObject) {
    requireShallow(level.depth() + (int) key.chars().filter(mark -> mark == '.').count());
    List<String> path = new ArrayList<>(level.path());
    try {
      path.addAll(ConfigUtil.splitPath(key));
    } catch (ConfigException appendsOrIsNoKey) {
      return List.of(key);
    }

    for (int length = level.path().size() + 1; length <= path.size(); length++) {
      List<String> part = List.copyOf(path.subList(0, length));
      Given now = new Given(line, isObject || length < path.size());
      Given earlier = level.keys().put(part, now);
      if (earlier != null && !(earlier.isObject() && now.isObject()) && !buildsOnAnother()) {
        repeated.add(
            place
                + " gives the key '"
                + Names.brief(String.join(".", part))
                + "' twice, on lines "
                + earlier.line()
                + " and "
                + line
                + ", and only the later one counts: keep one"
                + (nextMark() == '[' ? ", with all of the entries in its list" : ""));
      }
    }
    return path;
  }

  /**
   * Whether the value has a substitution, as in {@code a = ${a} [1]}, which is meant to replace.
   */
  private boolean buildsOnAnother() {
    return text.substring(at, endOf("\n", at)).contains("${");
  }

  private char nextMark() {
    int next = at;
    while (next < text.length() && Character.isWhitespace(text.charAt(next))) {
      next++;
    }
    return next < text.length() ? text.charAt(next) : ' ';
  }

  /** The position after the next such mark, or the end of the text. */
  private int endOf(String mark, int from) {
    int found = text.indexOf(mark, from);
    return found < 0 ? text.length() : found + mark.length();
  }

  private int endOfString() {
    if (text.startsWith("\"\"\"", at)) {
      int end = endOf("\"\"\"", at + 3);
      while (text.startsWith("\"", end)) {
        end++;
      }
      return end;
    }
    int end = at + 1;
    while (end < text.length() && text.charAt(end) != '"' && text.charAt(end) != '\n') {
      end += text.charAt(end) == '\\' ? 2 : 1;
    }
    return Math.min(text.length(), end + 1);
  }

  private void skipTo(int end) {
    for (; at < end; at++) {
      line += text.charAt(at) == '\n' ? 1 : 0;
    }
  }
}
