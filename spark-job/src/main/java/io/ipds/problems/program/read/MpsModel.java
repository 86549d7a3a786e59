package io.ipds.problems.program.read;

import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Triplets;
import io.ipds.problems.program.model.ProgramRow;
import io.ipds.problems.program.model.Variables;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;

/** A program as an MPS or LP file builds it up, by name. */
final class MpsModel {
  /** A row: its type is N, L, G or E, or R if it states its two bounds. */
  static final class Draft {
    final char type;
    final Map<Integer, Double> entries = new TreeMap<>();
    final Triplets products = new Triplets();
    double right;
    double range = Double.NaN;
    double lower = Double.NEGATIVE_INFINITY;
    double upper = Double.POSITIVE_INFINITY;

    /** Where its quadratic part was given. */
    String place = "";

    Draft(char type) {
      this.type = type;
    }
  }

  /** Each number is finite as it is read, but repeated terms are added up, and squares doubled. */
  static final String OVERFLOW = "a coefficient is too large to compute with: scale it down";

  private static final int MAX_WARNINGS = 10;

  final Map<String, Draft> rows = new LinkedHashMap<>();
  final Map<String, Integer> columns = new LinkedHashMap<>();
  final Map<Integer, Double> lower = new HashMap<>();
  final Map<Integer, Double> upper = new HashMap<>();
  final List<String> warnings = new ArrayList<>();
  String objective = "";
  boolean maximises;

  /** The objective's quadratic part, as the sum of value * x[row] * x[column]. */
  final Triplets products = new Triplets();

  /** The variable's number. A new name gets the next one, up to the limit. */
  int variable(String name, Supplier<String> place) {
    int number = columns.computeIfAbsent(name, fresh -> columns.size());
    if (hasTooManyVariables()) {
      throw new Refusal(
          place.get()
              + ": there are over "
              + Variables.MAX_COUNT
              + " variables, which is the limit: split the program, or solve its dual if that has fewer");
    }
    return number;
  }

  boolean hasTooManyVariables() {
    return columns.size() > Variables.MAX_COUNT;
  }

  /** Only the first few are kept, since every line of a file may draw one. */
  void warn(String warning) {
    if (warnings.size() < MAX_WARNINGS) {
      warnings.add(warning);
    }
  }

  Variables variables() {
    double sign = maximises ? -1 : 1;
    Draft cost = rows.getOrDefault(objective, new Draft('N'));
    Triplets quadratic = new Triplets();
    quadratic.add(sign, ProgramRow.curvature(products));
    int count = columns.size();
    return new Variables(
        List.copyOf(columns.keySet()),
        Doubles.of(count, j -> sign * cost.entries.getOrDefault(j, 0.0)),
        quadratic,
        -sign * cost.right + 0.0,
        Doubles.of(count, j -> ProgramRow.lowerBound(lower.getOrDefault(j, 0.0))),
        Doubles.of(
            count, j -> ProgramRow.upperBound(upper.getOrDefault(j, Double.POSITIVE_INFINITY))));
  }

  List<ProgramRow> constraints() {
    List<ProgramRow> built = new ArrayList<>();
    rows.forEach(
        (name, draft) -> {
          if (draft.type != 'N') {
            built.add(build(built.size(), name, draft));
          }
        });
    return built;
  }

  private static ProgramRow build(int number, String name, Draft draft) {
    double width =
        Double.isNaN(draft.range)
            ? draft.type == 'E' ? 0 : Double.POSITIVE_INFINITY
            : Math.abs(draft.range);
    boolean extendsDown = draft.type == 'L' || (draft.type == 'E' && draft.range < 0);
    double low =
        !extendsDown ? draft.right : Double.isInfinite(width) ? -width : draft.right - width;
    double high =
        extendsDown ? draft.right : Double.isInfinite(width) ? width : draft.right + width;
    ProgramRow row =
        new ProgramRow(
            ProgramRow.id(0, number),
            name,
            draft.entries.keySet().stream().mapToInt(Integer::intValue).toArray(),
            draft.entries.values().stream().mapToDouble(Double::doubleValue).toArray(),
            ProgramRow.curvature(draft.products),
            ProgramRow.lowerBound(draft.type == 'R' ? draft.lower : low),
            ProgramRow.upperBound(draft.type == 'R' ? draft.upper : high));
    Optional<String> fault =
        Doubles.finite(row.value()) && Doubles.finite(row.curvature().values())
            ? row.nonConvexity()
            : Optional.of(OVERFLOW);
    if (fault.isPresent()) {
      throw new Refusal(draft.place + ", row '" + Names.brief(name) + "': " + fault.get());
    }
    return row;
  }
}
