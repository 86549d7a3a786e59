package io.ipds.problems.learning.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * An interaction of two features: a coefficient for each cell of a grid. The cell of the bins 2 and
 * 0 is the level "2:0".
 */
public record Pair(String name, Axis first, Axis second) implements Term.Coded, Term.Declared {
  private static final String KEY = "pairs";

  /** By the two sizes. All blocks share them. */
  private static final Map<List<Integer>, String[]> LEVELS = new ConcurrentHashMap<>();

  static Stream<Declared> read(JsonNode stored, Inputs inputs) {
    return Json.fields(stored.path(KEY)).entrySet().stream()
        .map(
            own ->
                new Pair(
                    own.getKey(),
                    Axis.read(own.getValue().path(0), inputs),
                    Axis.read(own.getValue().path(1), inputs)));
  }

  public static String level(int firstBin, int secondBin) {
    return firstBin + ":" + secondBin;
  }

  /** Those of all cells, with the second bin running fastest; not to be changed. */
  public static String[] levels(Axis first, Axis second) {
    int columns = second.size();
    return LEVELS.computeIfAbsent(
        List.of(first.size(), columns),
        sizes ->
            IntStream.range(0, first.size() * columns)
                .mapToObj(cell -> level(cell / columns, cell % columns))
                .toArray(String[]::new));
  }

  @Override
  public String level(Row row) {
    return level(first.bin(row), second.bin(row));
  }

  @Override
  public List<String> sources() {
    return List.of(first.source(), second.source());
  }

  @Override
  public void store(ObjectNode inputs) {
    ArrayNode axes = inputs.withObject("/" + KEY).putArray(name);
    first.store(axes.addObject());
    second.store(axes.addObject());
  }

  @Override
  public void expand(Expansion block) {
    block.addCells(first, second);
  }

  @Override
  public String factName() {
    return KEY;
  }

  @Override
  public String describe() {
    return name + ", on a grid of " + (first.size() - 1) + " by " + (second.size() - 1);
  }

  @Override
  public <R> R accept(CodedVisitor<R> visitor) {
    return visitor.pair(this);
  }
}
