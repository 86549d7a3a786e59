package io.ipds.problems.learning.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.Names;
import io.ipds.output.Json;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One side of a {@link Pair}: it sorts the rows into bins, numbered from 0. The last bin has the
 * rows that no other takes.
 */
public sealed interface Axis extends Serializable {
  /** The numeric column or the coded term that it reads. */
  String name();

  /** The input column behind that. */
  String source();

  int size();

  int bin(Term.Row row);

  void store(ObjectNode stored);

  static Axis read(JsonNode stored, Inputs inputs) {
    String name = stored.path("feature").asText();
    if (stored.has("cuts")) {
      return new OfNumbers(
          name,
          inputs.numericColumn(name),
          Arrays.stream(Json.numbers(stored.get("cuts"))).boxed().toList());
    }
    List<List<String>> groups = new ArrayList<>();
    stored.path("levels").forEach(group -> groups.add(Json.strings(group)));
    return OfLevels.of(
        inputs.codedTerms().stream()
            .filter(term -> term.name().equals(name))
            .findFirst()
            .orElseThrow(() -> Inputs.lacking(name)),
        groups);
  }

  /**
   * A number's bin is the count of the rising cuts that are below it. The last bin is that of the
   * empty cells.
   */
  record OfNumbers(String name, int column, List<Double> cuts) implements Axis {
    @Override
    public String source() {
      return name;
    }

    @Override
    public int size() {
      return cuts.size() + 2;
    }

    /** NaN stands for an empty cell. */
    public static int bin(double[] cuts, double value) {
      return bin(cuts.length, k -> cuts[k], value);
    }

    public int bin(double value) {
      return bin(cuts.size(), cuts::get, value);
    }

    private static int bin(int count, IntToDoubleFunction cut, double value) {
      if (Double.isNaN(value)) {
        return count + 1;
      }
      int below = 0;
      for (int high = count; below < high; ) {
        int middle = (below + high) >>> 1;
        if (cut.applyAsDouble(middle) < value) {
          below = middle + 1;
        } else {
          high = middle;
        }
      }
      return below;
    }

    @Override
    public int bin(Term.Row row) {
      return bin(row.isEmpty(column) ? Double.NaN : row.number(column));
    }

    @Override
    public void store(ObjectNode stored) {
      stored.put("feature", name).set("cuts", Json.tree(cuts));
    }
  }

  /**
   * Each group of levels is a bin. The last bin is that of all other levels, and of the empty
   * cells.
   *
   * @param bins by level as it is listed, and else by its {@link Names#spelling}
   */
  record OfLevels(Term.Coded term, List<List<String>> groups, Map<String, Integer> bins)
      implements Axis {
    public static OfLevels of(Term.Coded term, List<List<String>> groups) {
      Map<String, Integer> bins = new HashMap<>();
      for (UnaryOperator<String> form :
          List.<UnaryOperator<String>>of(level -> level, Names::spelling)) {
        for (int bin = 0; bin < groups.size(); bin++) {
          for (String level : groups.get(bin)) {
            bins.putIfAbsent(form.apply(level), bin);
          }
        }
      }
      return new OfLevels(term, groups, bins);
    }

    @Override
    public String name() {
      return term.name();
    }

    @Override
    public String source() {
      return term.sources().get(0);
    }

    @Override
    public int size() {
      return groups.size() + 1;
    }

    public int binOf(@Nullable String level) {
      if (level == null) {
        return groups.size();
      }
      Integer exact = bins.get(level);
      return exact != null ? exact : bins.getOrDefault(Names.spelling(level), groups.size());
    }

    @Override
    public int bin(Term.Row row) {
      return binOf(term.level(row));
    }

    @Override
    public void store(ObjectNode stored) {
      stored.put("feature", name()).set("levels", Json.tree(groups));
    }
  }
}
