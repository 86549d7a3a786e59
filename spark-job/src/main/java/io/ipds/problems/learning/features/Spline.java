package io.ipds.problems.learning.features;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Doubles;
import io.ipds.output.Json;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * A piecewise linear curve in a numeric column. Coefficient k multiplies the number clipped to the
 * range from knot k to the next, so it is the slope there.
 *
 * @param knots at least two, rising
 */
public record Spline(String name, int column, List<Double> knots)
    implements Term.Numeric, Term.Declared {
  private static final String KEY = "knots";

  public Spline(String name, Inputs inputs, List<Double> knots) {
    this(name, inputs.numeric().indexOf(name), knots);
  }

  static Stream<Declared> read(JsonNode stored, Inputs inputs) {
    return Json.fields(stored.path(KEY)).entrySet().stream()
        .map(
            own ->
                new Spline(
                    own.getKey(),
                    inputs,
                    Arrays.stream(Json.numbers(own.getValue())).boxed().toList()));
  }

  @Override
  public void store(ObjectNode inputs) {
    inputs.withObject("/" + KEY).set(name, Json.tree(knots));
  }

  @Override
  public List<Feature> features() {
    return IntStream.range(1, knots.size())
        .mapToObj(k -> Feature.piece(name, knots.get(k - 1), knots.get(k)))
        .toList();
  }

  @Override
  public void expand(Expansion block) {
    double[] numbers = block.numbers(column);
    for (int k = 1; k < knots.size(); k++) {
      block.addClipped(numbers, knots.get(k - 1), knots.get(k));
    }
  }

  @Override
  public double value(Row row, int k) {
    return Doubles.clip(row.number(column), knots.get(k), knots.get(k + 1));
  }

  @Override
  public boolean replacesColumn() {
    return true;
  }

  @Override
  public int formatVersion() {
    return Json.WITH_WIDER_MODELS;
  }

  @Override
  public String factName() {
    return "splines";
  }

  @Override
  public String describe() {
    return name + ", with the knots " + knots;
  }
}
