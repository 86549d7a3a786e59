package io.ipds.problems.program.read;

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

  /**
   * A section's text is its usual name in lower case, and a relation's is one of {@code < > =}.
   *
   * @param start its index in the {@code line}
   */
  record Token(Kind kind, String text, String place, String line, int start) {
    boolean is(String mark) {
      return kind == Kind.MARK && text.equals(mark);
    }

    /** Whether this follows a number or a name with no space between them. */
    boolean adjoins(Token before) {
      return start == before.start + before.text.length() && place.equals(before.place);
    }

    /** What a writer that allows digits and colons anywhere would take for the name here. */
    String wholeWord() {
      int from = start;
      int to = start;
      while (to < line.length() && isInWord(line.charAt(to))) {
        to++;
      }
      while (to > start && from > 0 && isInWord(line.charAt(from - 1))) {
        from--;
      }
      return line.substring(from, line.startsWith(":", to - 1) && to > from ? to - 1 : to);
    }

    private static boolean isInWord(char c) {
      return c > ' ' && "<>=+-*^[]".indexOf(c) < 0;
    }
  }

  /** Each section by its usual name, with the spellings that begin it. */
  private static final Map<String, String> SECTIONS =
      new TreeMap<>(
          Map.of(
              "minimize", "minimi[sz]e|minimum|min",
              "maximize", "maximi[sz]e|maximum|max",
              "subject to",
                  "subject\\h+to|such\\h+that|s\\.t\\.|st\\.?|lazy\\h+constraints|user\\h+cuts",
              "bounds", "bounds?",
              "integers", "generals?|gen|integers?|binary|binaries|bin|semi-continuous|semis?|sos",
              "end", "end"));

  private static final Pattern SECTION =
      Pattern.compile(
          "(?i)\\s*("
              + String.join("|", SECTIONS.values())
              + ")(?=\\s|$)(?!\\s*(:|[<>=]|free\\b))");

  /** Pasted text has non-breaking and other odd spaces. Only inside a name are they kept. */
  private static final String SPACE = "[\\s\\h\\p{javaWhitespace}]";

  /** Gurobi writes an index in brackets within a name. Any other bracket holds quadratic terms. */
  private static final Pattern WORD =
      Pattern.compile(
          SPACE
              + "*+(?<word>(?<number>(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?)|(?<relation><=?|>=?|=[<>=]?)|(?<mark>[-+*^:\\[\\]/])|(?<name>[^\\s<>=:+*^\\[\\]-]++(?:\\[[^\\s\\[\\]]*+\\][^\\s<>=:+*^\\[\\]-]*+)*+))");

  private final Lines lines;
  private final List<Token> ahead = new ArrayList<>();
  private int next;
  private Token last = new Token(Kind.END, "", "", "", 0);
  private boolean isFirstLine = true;
  private boolean hasPulpHeading;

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
    last = token;
    return token;
  }

  /** The token that was taken last. */
  Token last() {
    return last;
  }

  /** Whether the first line is one starred comment, as PuLP writes the program's name. */
  boolean hasPulpHeading() {
    return hasPulpHeading;
  }

  private void readLine() {
    String line = lines.next();
    String place = lines.place();
    if (line == null) {
      ahead.add(new Token(Kind.END, "the end of the file", place, "", 0));
      return;
    }
    hasPulpHeading |= isFirstLine && line.startsWith("\\* ") && line.endsWith(" *\\");
    isFirstLine = false;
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
              place,
              "",
              0));
      at = section.end();
    }
    for (Matcher word = WORD.matcher(text);
        word.region(at, text.length()).lookingAt();
        at = word.end()) {
      Kind kind =
          word.start("name") >= 0
              ? Kind.NAME
              : word.start("number") >= 0
                  ? Kind.NUMBER
                  : word.start("mark") >= 0 ? Kind.MARK : Kind.RELATION;
      int start = word.start("word");
      int end = word.end();
      while (Character.isWhitespace(text.charAt(end - 1))
          || Character.isSpaceChar(text.charAt(end - 1))) {
        end--;
      }
      String own = text.substring(start, end);
      ahead.add(
          new Token(
              kind,
              kind != Kind.RELATION ? own : own.contains("<") ? "<" : own.contains(">") ? ">" : "=",
              place,
              text,
              start));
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
