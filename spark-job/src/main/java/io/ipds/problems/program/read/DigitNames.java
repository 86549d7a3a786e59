package io.ipds.problems.program.read;

import io.ipds.data.Names;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * Finds the terms of an LP file that were probably meant as names. The format reads {@code 2x4} as
 * 2 times x4, but PuLP lets a variable have that name. People write {@code 2x + 3y} too, so such a
 * joined term is doubted only where something else in the file speaks against a product.
 */
final class DigitNames {
  private static final int MAX_SHOWN = 8;

  /** A term as it is spelled, and its variable, which is empty for a constant. */
  private record Term(String spelling, String variable) {}

  /** The joined terms and the constraints' constants, each with its first place. */
  private final Map<Term, String> places = new LinkedHashMap<>();

  /** The variables that some expression has twice. */
  private final Set<String> repeated = new HashSet<>();

  /** The variables that occur with no number joined to them. */
  private final Set<String> standingAlone = new HashSet<>();

  private boolean spacesCoefficients;
  private boolean namesEveryRow = true;

  /** Notes a variable, with the token before it. */
  void variable(LpTokens.Token before, LpTokens.Token variable) {
    boolean hasNumber = before.kind() == LpTokens.Kind.NUMBER;
    if (hasNumber && variable.adjoins(before)) {
      places.putIfAbsent(
          new Term(before.text() + variable.text(), variable.text()), variable.place());
    } else {
      standingAlone.add(variable.text());
      spacesCoefficients |= hasNumber && variable.place().equals(before.place());
    }
  }

  /** Notes a variable that its expression already has. */
  void repeated(String variable) {
    repeated.add(variable);
  }

  /** Notes a number that stands alone among a constraint's terms. */
  void constant(LpTokens.Token number) {
    places.putIfAbsent(new Term(number.text(), ""), number.place());
  }

  void unnamedRow() {
    namesEveryRow = false;
  }

  /** {@code hasPulpHeading} says whether the file begins as PuLP's do. */
  Optional<String> warning(boolean hasPulpHeading) {
    Map<String, Long> spellings =
        places.keySet().stream()
            .collect(Collectors.groupingBy(Term::variable, Collectors.counting()));
    // PuLP names every row, puts a space after a coefficient, and has constants only on the right.
    boolean isPulp = hasPulpHeading && namesEveryRow;
    List<Term> doubted =
        places.keySet().stream()
            .filter(
                term ->
                    isPulp
                        || isUnlikelyProduct(
                            term.variable(), spellings.getOrDefault(term.variable(), 0L)))
            .toList();
    return doubted.stream()
        .findFirst()
        .map(
            first ->
                places.get(first)
                    + ": "
                    + doubted.stream()
                        .limit(MAX_SHOWN)
                        .map(DigitNames::reading)
                        .collect(Collectors.joining(", "))
                    + (doubted.size() > MAX_SHOWN
                        ? ", and " + (doubted.size() - MAX_SHOWN) + " more like them"
                        : "")
                    + ". A name in an LP file cannot begin with a digit. If variables were meant, this is not your program: rename them, or write an MPS file");
  }

  private boolean isUnlikelyProduct(String variable, long joinedSpellings) {
    return !variable.isEmpty()
        && !standingAlone.contains(variable)
        && (repeated.contains(variable)
            || variable.startsWith("_")
            || (spacesCoefficients && joinedSpellings == 1));
  }

  private static String reading(Term term) {
    String number =
        term.spelling().substring(0, term.spelling().length() - term.variable().length());
    return "'"
        + Names.brief(term.spelling())
        + "' is read as "
        + (term.variable().isEmpty()
            ? "a constant"
            : Names.brief(number) + " times '" + Names.brief(term.variable()) + "'");
  }
}
