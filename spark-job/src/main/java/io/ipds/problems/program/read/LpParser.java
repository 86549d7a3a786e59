package io.ipds.problems.program.read;

import io.ipds.data.Names;
import io.ipds.data.text.Lines;
import io.ipds.linalg.Triplets;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalDouble;

/** Reads the CPLEX LP format, as CPLEX, Gurobi, HiGHS and PuLP write it. */
final class LpParser {
  private static final String A_VARIABLE = "a variable";

  private final LpTokens tokens;
  private final DigitNames digitNames = new DigitNames();
  private final MpsModel model = new MpsModel();

  LpParser(Lines lines) {
    tokens = new LpTokens(lines);
  }

  MpsModel parse() {
    LpTokens.Token first = tokens.take();
    require(
        first.kind() == LpTokens.Kind.SECTION && first.text().endsWith("mize"),
        first,
        "Minimize or Maximize");
    model.maximises = first.text().equals("maximize");
    objective();
    while (true) {
      LpTokens.Token section = tokens.take();
      require(
          section.kind() == LpTokens.Kind.SECTION && !section.text().endsWith("mize"),
          section,
          "Subject To, Bounds or End: check that the file is whole, and has one objective");
      if (section.text().equals("end")) {
        digitNames.warning(tokens.hasPulpHeading()).ifPresent(model::warn);
        return model;
      }
      while (!atSection()) {
        switch (section.text()) {
          case "subject to" -> constraint();
          case "bounds" -> bound();
          default ->
              throw new Refusal(
                  section.place()
                      + ": integer and semi-continuous variables and special ordered sets are not supported: remove this section to solve the continuous relaxation, and give binary variables their bounds");
        }
      }
    }
  }

  private boolean atSection() {
    return tokens.peek(0).kind() == LpTokens.Kind.SECTION
        || tokens.peek(0).kind() == LpTokens.Kind.END;
  }

  private static void require(boolean holds, LpTokens.Token found, String expected) {
    if (!holds) {
      throw new Refusal(
          found.place()
              + ": found '"
              + Names.brief(found.text())
              + "', but expected "
              + expected
              + faultOfName(found, expected));
    }
  }

  /** PuLP writes names that the format does not allow. Empty unless the token may be in one. */
  private static String faultOfName(LpTokens.Token found, String expected) {
    String word = found.wholeWord();
    boolean hasColon = word.contains(":");
    boolean beginsWithDigit =
        word.matches("(?s)\\.?\\d.*")
            && (!word.equals(found.text()) || expected.equals(A_VARIABLE));
    return hasColon || beginsWithDigit
        ? ". If '"
            + Names.brief(word)
            + "' is a name, change it or write an MPS file: a name in an LP file cannot "
            + (hasColon ? "hold a colon" : "begin with a digit")
        : "";
  }

  /** Empty if the statement has no name. */
  private String label() {
    if (atSection() || !tokens.peek(1).is(":")) {
      digitNames.unnamedRow();
      return "";
    }
    String name = tokens.take().text();
    tokens.take();
    return name;
  }

  private void objective() {
    MpsModel.Draft cost = new MpsModel.Draft('N');
    // No row of an LP file can have this name.
    model.objective = ":";
    model.rows.put(model.objective, cost);
    label();
    cost.right = -expression(cost, model.products);
  }

  private void constraint() {
    String place = tokens.peek(0).place();
    String name = label();
    OptionalDouble before = OptionalDouble.empty();
    String leading = "";
    LpTokens.Token first = tokens.peek(0);
    if (startsWithNumberAndRelation()) {
      before = OptionalDouble.of(number());
      leading = relation();
    }
    MpsModel.Draft row = new MpsModel.Draft('R');
    row.place = place;
    double constant = expression(row, row.products);
    if (first.kind() == LpTokens.Kind.NUMBER
        && row.entries.isEmpty()
        && row.products.count() == 0) {
      digitNames.constant(first);
    }
    if (before.isPresent()) {
      limit(row, turned(leading), before.getAsDouble() - constant);
    }
    if (before.isEmpty() || tokens.peek(0).kind() == LpTokens.Kind.RELATION) {
      limit(row, relation(), number() - constant);
    }
    if (model.rows.put(name.isEmpty() ? "row " + model.rows.size() : name, row) != null) {
      throw new Refusal(
          place + ": two constraints are named '" + Names.brief(name) + "': rename one");
    }
  }

  private static String turned(String relation) {
    return relation.equals("<") ? ">" : relation.equals(">") ? "<" : relation;
  }

  private static void limit(MpsModel.Draft row, String relation, double value) {
    if (Double.isInfinite(value) && !relation.equals(value > 0 ? "<" : ">")) {
      throw new Refusal(row.place + ": no number can meet this infinite bound: make it finite");
    }
    row.lower = relation.equals("<") ? row.lower : value;
    row.upper = relation.equals(">") ? row.upper : value;
  }

  private static boolean isInfinity(LpTokens.Token token) {
    return token.kind() == LpTokens.Kind.NAME && token.text().matches("(?i)inf(inity)?");
  }

  private boolean startsWithNumberAndRelation() {
    int at = tokens.peek(0).is("-") || tokens.peek(0).is("+") ? 1 : 0;
    return (tokens.peek(at).kind() == LpTokens.Kind.NUMBER || isInfinity(tokens.peek(at)))
        && tokens.peek(at + 1).kind() == LpTokens.Kind.RELATION;
  }

  private String relation() {
    LpTokens.Token token = tokens.take();
    require(token.kind() == LpTokens.Kind.RELATION, token, "+, -, <=, >= or =");
    return token.text();
  }

  private double sign() {
    double sign = 1;
    while (tokens.peek(0).is("-") || tokens.peek(0).is("+")) {
      sign *= tokens.take().is("-") ? -1 : 1;
    }
    return sign;
  }

  /** With its sign. It may be infinite. */
  private double number() {
    double sign = sign();
    LpTokens.Token token = tokens.take();
    require(token.kind() == LpTokens.Kind.NUMBER || isInfinity(token), token, "a number");
    return sign * (isInfinity(token) ? Double.POSITIVE_INFINITY : Double.parseDouble(token.text()));
  }

  private double coefficient() {
    LpTokens.Token token = tokens.peek(0);
    double value = token.kind() == LpTokens.Kind.NUMBER ? number() : 1;
    require(Double.isFinite(value), token, "a finite number");
    return value;
  }

  private int variable() {
    LpTokens.Token before = tokens.last();
    LpTokens.Token token = tokens.take();
    require(token.kind() == LpTokens.Kind.NAME, token, A_VARIABLE);
    digitNames.variable(before, token);
    return model.variable(token.text(), token::place);
  }

  /** Adds its terms to the row and to the products, and returns its constant. */
  private double expression(MpsModel.Draft row, Triplets products) {
    double constant = 0;
    for (boolean first = true;
        tokens.peek(0).is("+")
            || tokens.peek(0).is("-")
            || (first && !atSection() && tokens.peek(0).kind() != LpTokens.Kind.RELATION);
        first = false) {
      double sign = sign();
      boolean hasNumber = tokens.peek(0).kind() == LpTokens.Kind.NUMBER;
      double factor = sign * coefficient();
      if (tokens.peek(0).is("[")) {
        quadratic(factor, products);
      } else if (hasNumber && !isCoefficient()) {
        constant += factor;
        require(Double.isFinite(constant), tokens.last(), "constants with a finite sum");
        if (row.type != 'N') {
          digitNames.constant(tokens.last());
        }
      } else {
        int known = row.entries.size();
        row.entries.merge(variable(), factor, Double::sum);
        if (row.entries.size() == known) {
          digitNames.repeated(tokens.last().text());
        }
      }
    }
    return constant;
  }

  /**
   * Whether a variable must follow the number just taken. A second number in its line is then
   * refused as a name.
   */
  private boolean isCoefficient() {
    LpTokens.Token next = tokens.peek(0);
    return (next.kind() == LpTokens.Kind.NAME
            || (next.kind() == LpTokens.Kind.NUMBER && next.place().equals(tokens.last().place())))
        && !tokens.peek(1).is(":");
  }

  /** Terms such as 2 x^2 and x * y in brackets, which an objective then halves. */
  private void quadratic(double factor, Triplets products) {
    Triplets terms = new Triplets();
    tokens.take();
    while (!tokens.peek(0).is("]")) {
      double value = sign() * coefficient();
      int i = variable();
      LpTokens.Token operator = tokens.take();
      require(
          operator.is("*") || (operator.is("^") && number() == 2),
          operator,
          "^2 or * in a quadratic term");
      terms.add(i, operator.is("*") ? variable() : i, value);
    }
    tokens.take();
    boolean halved = tokens.peek(0).is("/");
    if (halved) {
      LpTokens.Token slash = tokens.take();
      require(number() == 2, slash, "/ 2");
    }
    products.add(halved ? factor / 2 : factor, terms);
  }

  private void bound() {
    MpsModel.Draft limits = new MpsModel.Draft('R');
    limits.place = tokens.peek(0).place();
    List<String> relations = new ArrayList<>();
    if (startsWithNumberAndRelation()) {
      double value = number();
      relations.add(turned(relation()));
      limit(limits, relations.get(0), value);
    }
    int j = variable();
    if (relations.isEmpty() && tokens.peek(0).text().equalsIgnoreCase("free")) {
      tokens.take();
      relations.add("=");
    } else if (relations.isEmpty() || tokens.peek(0).kind() == LpTokens.Kind.RELATION) {
      String relation = relation();
      relations.add(relation);
      limit(limits, relation, number());
    }
    if (relations.stream().anyMatch(relation -> !relation.equals("<"))) {
      model.lower.put(j, limits.lower);
    }
    if (relations.stream().anyMatch(relation -> !relation.equals(">"))) {
      model.upper.put(j, limits.upper);
    }
  }
}
