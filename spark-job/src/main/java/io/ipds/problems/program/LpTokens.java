package io.ipds.problems.program;

import io.ipds.data.text.Lines;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The words of a file in the CPLEX LP format, without its comments. A statement may run over
 * several lines.
 */
final class LpTokens {
  enum Kind {
    SECTION,
    NUMBER,
    NAME,
    RELATION,
    MARK,
    END
  }

  /** A section's text is its usual name in lower case, and a relation's is one of {@code < > =}. */
  record Token(Kind kind, String text, String place) {
    boolean is(String mark) {
      return kind == Kind.MARK && text.equals(mark);
    }
  }

  /** Each section by its usual name, with the spellings that begin it. */
  private static final Map<String, String> SECTIONS =
      new TreeMap<>(
          Map.of(
              "minimize", "minimi[sz]e|minimum|min",
              "maximize", "maximi[sz]e|maximum|max",
              "subject to",
                  "subject\\s+to|such\\s+that|s\\.t\\.|st\\.?|lazy\\s+constraints|user\\s+cuts",
              "bounds", "bounds?",
              "integers", "generals?|gen|integers?|binary|binaries|bin|semi-continuous|semis?|sos",
              "end", "end"));

  private static final Pattern SECTION =
      Pattern.compile(
          "(?i)\\s*("
              + String.join("|", SECTIONS.values())
              + ")(?=\\s|$)(?!\\s*(:|[<>=]|free\\b))");

  /** Gurobi writes an index in brackets within a name. Any other bracket holds quadratic terms. */
  private static final Pattern WORD =
      Pattern.compile(
          "\\s*(?:(?<number>(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?)|(?<relation><=?|>=?|=[<>=]?)|(?<mark>[-+*^:\\[\\]/])|(?<name>[^\\s<>=:+*^\\[\\]-]++(?:\\[[^\\s\\[\\]]*+\\][^\\s<>=:+*^\\[\\]-]*+)*+))");

  private final Lines lines;
  private final List<Token> ahead = new ArrayList<>();
  private int next;

  LpTokens(Lines lines) {
    this.lines = lines;
  }

  /** The token this many places ahead, which stays to be taken. */
  Token peek(int places) {
    while (next + places >= ahead.size()) {
      readLine();
    }
    return ahead.get(next + places);
  }

  Token take() {
    Token token = peek(0);
    if (++next == ahead.size()) {
      ahead.clear();
      next = 0;
    }
    return token;
  }

  private void readLine() {
    String line = lines.next();
    String place = lines.place();
    if (line == null) {
      ahead.add(new Token(Kind.END, "the end of the file", place));
      return;
    }
    String text = withoutComments(line).stripTrailing();
    Matcher section = SECTION.matcher(text);
    int at = 0;
    // An indented word is a variable's name, unless it has the line to itself.
    if (section.lookingAt() && (section.start(1) == 0 || section.end() == text.length())) {
      ahead.add(
          new Token(
              Kind.SECTION,
              SECTIONS.keySet().stream()
                  .filter(name -> section.group(1).matches("(?i)" + SECTIONS.get(name)))
                  .findFirst()
                  .orElseThrow(),
              place));
      at = section.end();
    }
    for (Matcher word = WORD.matcher(text);
        word.region(at, text.length()).lookingAt();
        at = word.end()) {
      String own = word.group().strip();
      ahead.add(
          word.group("relation") != null
              ? new Token(
                  Kind.RELATION, own.contains("<") ? "<" : own.contains(">") ? ">" : "=", place)
              : new Token(
                  word.group("number") != null
                      ? Kind.NUMBER
                      : word.group("mark") != null ? Kind.MARK : Kind.NAME,
                  own,
                  place));
    }
  }

  /**
   * A backslash begins a comment. It ends with its line, or sooner if it is starred and closed, as
   * PuLP's are.
   */
  private static String withoutComments(String line) {
    return line.indexOf('\\') < 0 ? line : line.replaceAll("(?s)\\\\(\\*.*?\\*\\\\|.*)", "");
  }
}
