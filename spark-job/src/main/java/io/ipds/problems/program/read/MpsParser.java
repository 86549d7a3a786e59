package io.ipds.problems.program.read;

import io.ipds.data.Names;
import io.ipds.data.text.Lines;
import io.ipds.linalg.Triplets;
import io.ipds.solver.Refusal;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the sections of an MPS or QPS file, in one of its two formats. */
final class MpsParser {
  private static final Set<String> SECTIONS =
      Set.of(
          "NAME",
          "OBJSENSE",
          "OBJNAME",
          "ROWS",
          "COLUMNS",
          "RHS",
          "RANGES",
          "BOUNDS",
          "QUADOBJ",
          "QMATRIX",
          "QSECTION",
          "QCMATRIX",
          "ENDATA");

  /** PuLP states a maximisation by this comment alone. */
  private static final Pattern SENSE = Pattern.compile("(?i)\\s*\\*\\s*SENSE:\\s*MAX.*");

  private static final Pattern DOLLAR_WORD = Pattern.compile("(?<!\\S)\\$\\S*");

  private final Lines lines;
  private final boolean fixed;
  private final MpsModel model = new MpsModel();

  /** The first set named in each of RHS, RANGES and BOUNDS. */
  private final Map<String, String> sets = new HashMap<>();

  /** The pairs that the current quadratic section has given. */
  private final Map<Long, Double> pairs = new HashMap<>();

  /** The numbers that RHS and RANGES have given, by section and row. */
  private final Map<List<String>, Double> sides = new HashMap<>();

  private String section = "";
  private String objectiveNamedAt = "";
  private Triplets quadratic = model.products;
  private long read;

  MpsParser(Lines lines, boolean fixed) {
    this.lines = lines;
    this.fixed = fixed;
  }

  /** How many lines were read, which tells which format fitted a faulty file better. */
  long linesRead() {
    return read;
  }

  /** Whether the file was refused for its size, which no other format would change. */
  boolean hasTooManyVariables() {
    return model.hasTooManyVariables();
  }

  MpsModel parse() {
    for (String typed = lines.next(); typed != null; typed = lines.next()) {
      read++;
      model.maximises |= section.isEmpty() && SENSE.matcher(typed).matches();
      String line = withoutComment(typed);
      List<String> words = MpsFields.of(line, false);
      if (words.isEmpty() || line.stripLeading().startsWith("*")) {
        continue;
      }
      String first = words.get(0).toUpperCase(Locale.ROOT);
      if (SECTIONS.contains(first)
          && (line.startsWith(words.get(0))
              ? words.size() <= 2 || first.equals("NAME") || fixed
              : words.size() == 1 || section.isEmpty())) {
        begin(
            first,
            fixed && words.size() > 1
                ? List.of(line.strip().substring(first.length()).strip())
                : words.subList(1, words.size()));
        if (section.equals("ENDATA")) {
          requireObjective();
          return model;
        }
      } else if (words.size() == 1 && line.startsWith(words.get(0)) && !section.startsWith("OBJ")) {
        throw lines.refuse(
            "'"
                + Names.brief(first)
                + "' is not a section that IPDS reads. "
                + Names.suggestion(first, new TreeSet<>(SECTIONS)));
      } else {
        data(fixed && !section.startsWith("OBJ") ? MpsFields.of(line, true) : words);
      }
    }
    throw lines.refuse("the file ends without ENDATA: check that it is whole");
  }

  /** A word with a dollar sign in front begins a comment, unless it can be a name there. */
  private String withoutComment(String line) {
    if (line.indexOf('$') < 0) {
      return line;
    }
    Matcher word = DOLLAR_WORD.matcher(line);
    while (word.find()) {
      if (model.rows.containsKey(word.group()) || model.columns.containsKey(word.group())) {
        continue;
      }
      String before = line.substring(0, word.start());
      boolean mayBeNew =
          word.group().length() > 1 && word.start() > 0 && MpsFields.of(before, false).size() < 2;
      if (!mayBeNew) {
        return before;
      }
    }
    return line;
  }

  private void requireObjective() {
    MpsModel.Draft row = model.rows.get(model.objective);
    if (!objectiveNamedAt.isEmpty() && (row == null || row.type != 'N')) {
      throw new Refusal(
          objectiveNamedAt
              + ": OBJNAME is '"
              + Names.brief(model.objective)
              + "', but ROWS has no row of type N with that name.  "
              + Names.suggestion(
                  Names.brief(model.objective),
                  model.rows.entrySet().stream()
                      .filter(named -> named.getValue().type == 'N')
                      .map(Map.Entry::getKey)
                      .toList()));
    }
  }

  private void begin(String name, List<String> arguments) {
    if (section.equals("QMATRIX")) {
      requireSymmetry();
    }
    section = name;
    pairs.clear();
    quadratic = model.products;
    if (name.startsWith("OBJ") && !arguments.isEmpty()) {
      data(arguments);
    }
    if (name.equals("QCMATRIX")
        || (name.equals("QSECTION")
            && !arguments.isEmpty()
            && !arguments.get(0).equals(model.objective))) {
      require(
          arguments.size() == 1 && row(arguments.get(0)).type != 'N',
          "the name of a constraint after " + name);
      quadratic = row(arguments.get(0)).products;
      row(arguments.get(0)).place = lines.place();
    }
  }

  private void requireSymmetry() {
    if (pairs.entrySet().stream()
        .anyMatch(pair -> !pair.getValue().equals(pairs.get(Long.rotateLeft(pair.getKey(), 32))))) {
      throw lines.refuse(
          "the QMATRIX above is not symmetric: list both triangles, or call the section QUADOBJ");
    }
  }

  private void require(boolean holds, String expected) {
    if (!holds) {
      throw lines.refuse("expected " + expected);
    }
  }

  private void data(List<String> fields) {
    switch (section) {
      case "OBJSENSE" -> {
        require(
            fields.size() == 1 && fields.get(0).matches("(?i)(max|min)(imi[sz]e)?"), "MIN or MAX");
        model.maximises = fields.get(0).matches("(?i)max.*");
      }
      case "OBJNAME" -> {
        model.objective = String.join(" ", fields);
        objectiveNamedAt = lines.place();
      }
      case "ROWS" -> declare(fields);
      case "COLUMNS" -> column(fields);
      case "RHS", "RANGES" -> side(fields);
      case "BOUNDS" -> bound(fields);
      case "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX" -> product(fields);
      default -> require(false, "a section's name, such as ROWS");
    }
  }

  private void declare(List<String> fields) {
    require(
        fields.size() == 2 && fields.get(0).matches("(?i)[NLGE]"),
        "a row's type (N, L, G or E) and its name");
    char type = Character.toUpperCase(fields.get(0).charAt(0));
    if (model.rows.put(fields.get(1), new MpsModel.Draft(type)) != null) {
      throw lines.refuse("row '" + Names.brief(fields.get(1)) + "' is declared twice: rename one");
    }
    if (type == 'N' && model.objective.isEmpty()) {
      model.objective = fields.get(1);
    }
  }

  private MpsModel.Draft row(String name) {
    MpsModel.Draft row = model.rows.get(name);
    if (row == null) {
      throw lines.refuse("row '" + Names.brief(name) + "' is not declared: add it to ROWS");
    }
    return row;
  }

  private int variable(String name) {
    if (!section.equals("COLUMNS") && !model.columns.containsKey(name)) {
      model.warn(
          lines.place()
              + ": variable '"
              + Names.brief(name)
              + "' is not in COLUMNS, so it is taken as a new one");
    }
    return model.variable(name, lines::place);
  }

  private double number(String word, boolean mayBeInfinite) {
    double value = MpsFields.number(word);
    require(
        mayBeInfinite ? !Double.isNaN(value) : Double.isFinite(value),
        "a finite number, not '" + Names.brief(word) + "'");
    return value;
  }

  private Refusal integer() {
    return lines.refuse(
        "integer and semi-continuous variables are not supported: remove this line to solve the continuous relaxation");
  }

  private void column(List<String> fields) {
    if (fields.stream()
        .anyMatch(
            field -> field.equalsIgnoreCase("'MARKER'") || field.equalsIgnoreCase("'INTORG'"))) {
      throw integer();
    }
    require(
        fields.size() == 3 || fields.size() == 5,
        "a variable, then one or two pairs of a row and a number");
    int j = variable(fields.get(0));
    for (int at = 1; at < fields.size(); at += 2) {
      if (row(fields.get(at)).entries.put(j, number(fields.get(at + 1), false)) != null) {
        throw lines.refuse(
            "variable '"
                + Names.brief(fields.get(0))
                + "' has two entries in row '"
                + Names.brief(fields.get(at))
                + "': keep one");
      }
    }
  }

  private void requireOneSet(String name) {
    if (!sets.computeIfAbsent(section, key -> name).equals(name)) {
      throw lines.refuse(
          section + " has a second set, '" + Names.brief(name) + "': keep the one to solve");
    }
  }

  private void side(List<String> fields) {
    require(
        fields.size() >= 2 && fields.size() <= 5,
        "a set's name, then one or two pairs of a row and a number");
    if (fields.size() % 2 == 1) {
      requireOneSet(fields.get(0));
    }
    for (int at = fields.size() % 2; at < fields.size(); at += 2) {
      MpsModel.Draft row = row(fields.get(at));
      double value = number(fields.get(at + 1), false);
      Double earlier = sides.put(List.of(section, fields.get(at)), value);
      if (earlier != null && earlier != value) {
        throw lines.refuse(
            "row '"
                + Names.brief(fields.get(at))
                + "' has two entries in "
                + section
                + ": keep one");
      }
      if (section.equals("RHS")) {
        row.right = value;
      } else {
        row.range = value;
      }
    }
  }

  private void bound(List<String> fields) {
    require(fields.size() >= 2, "a bound's type, a set's name, a variable and a number");
    String type = fields.get(0).toUpperCase(Locale.ROOT);
    if (Set.of("BV", "LI", "UI", "SC", "SI").contains(type)) {
      throw integer();
    }
    boolean valued = Set.of("LO", "UP", "FX").contains(type);
    require(
        valued || Set.of("FR", "MI", "PL").contains(type),
        "a bound's type: LO, UP, FX, FR, MI or PL");
    require(
        fields.size() <= 4 && (!valued || fields.size() >= 3),
        "a bound's type, a set's name, a variable and a number");
    // Some writers put a number after a bound that needs none.
    int at = valued || fields.size() == 4 ? fields.size() - 2 : fields.size() - 1;
    if (at == 2) {
      requireOneSet(fields.get(1));
    }
    int j = variable(fields.get(at));
    double value = valued ? number(fields.get(at + 1), true) : 0;
    require(
        Double.isFinite(value) || (type.equals("UP") ? value > 0 : type.equals("LO") && value < 0),
        "a finite number");
    if (type.equals("UP") && value < 0 && !model.lower.containsKey(j)) {
      model.lower.put(j, Double.NEGATIVE_INFINITY);
      model.warn(
          lines.place()
              + ": a negative UP bound with no lower bound; the lower bound is taken as -infinity");
    }
    if (!type.equals("UP") && !type.equals("PL")) {
      model.lower.put(j, valued ? value : Double.NEGATIVE_INFINITY);
    }
    if (!type.equals("LO") && !type.equals("MI")) {
      model.upper.put(j, valued ? value : Double.POSITIVE_INFINITY);
    }
  }

  private void product(List<String> fields) {
    require(fields.size() == 3 || fields.size() == 5, "two variables and a number");
    boolean oneTriangle = section.equals("QUADOBJ") || section.equals("QSECTION");
    int i = variable(fields.get(0));
    for (int at = 1; at < fields.size(); at += 2) {
      int j = variable(fields.get(at));
      double value = number(fields.get(at + 1), false);
      if (pairs.put(
              oneTriangle ? (long) Math.max(i, j) << 32 | Math.min(i, j) : (long) i << 32 | j,
              value)
          != null) {
        throw lines.refuse(
            "this pair of variables was given before"
                + (oneTriangle
                    ? ": list one triangle only, or call the section QMATRIX"
                    : ": keep one"));
      }
      // QCMATRIX means x'Qx, and the others x'Qx / 2.
      quadratic.add(
          i, j, section.equals("QCMATRIX") || (oneTriangle && i != j) ? value : value / 2);
    }
  }
}
