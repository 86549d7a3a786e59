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
 * @param trend empty, or the two ends of one more piece, which spans many of the others. Its
 *     coefficient comes last. It lets a curve rise as a whole without paying each piece's penalty
 */
public record Spline(String name, int column, List<Double> knots, List<Double> trend)
    implements Term.Numeric, Term.Declared {
  private static final String KEY = "knots";
  private static final String TRENDS = "trends";

  /**
   * As a share of a piece's width, in a curve with a trend. Few rows vary in a thin tail, so a
   * piece's own deviation would let the curve jump there.
   */
  private static final double LEAST_DEVIATION = 0.1;

  public Spline(String name, Inputs inputs, List<Double> knots) {
    this(name, inputs.numericColumn(name), knots, List.of());
  }

  public Spline withTrend(List<Double> ends) {
    return new Spline(name, column, knots, ends);
  }

  static Stream<Declared> read(JsonNode stored, Inputs inputs) {
    return Json.fields(stored.path(KEY)).entrySet().stream()
        .map(
            own ->
                new Spline(own.getKey(), inputs, numbers(own.getValue()))
                    .withTrend(numbers(stored.path(TRENDS).path(own.getKey()))));
  }

  private static List<Double> numbers(JsonNode array) {
    return Arrays.stream(Json.numbers(array)).boxed().toList();
  }

  @Override
  public void store(ObjectNode inputs) {
    inputs.withObject("/" + KEY).set(name, Json.tree(knots));
    if (!trend.isEmpty()) {
      inputs.withObject("/" + TRENDS).set(name, Json.tree(trend));
    }
  }

  @Override
  public double leastDeviation(int k) {
    return k < pieces() && !trend.isEmpty() ? LEAST_DEVIATION * (to(k) - from(k)) : 0;
  }

  private int pieces() {
    return knots.size() - 1;
  }

  private double from(int k) {
    return k < pieces() ? knots.get(k) : trend.get(0);
  }

  private double to(int k) {
    return k < pieces() ? knots.get(k + 1) : trend.get(1);
  }

  @Override
  public List<Feature> features() {
    return IntStream.range(0, pieces() + (trend.isEmpty() ? 0 : 1))
        .mapToObj(k -> Feature.piece(name, from(k), to(k)))
        .toList();
  }

  @Override
  public void expand(Expansion block) {
    block.addPieces(column, knots);
    if (!trend.isEmpty()) {
      block.addPieces(column, trend);
    }
  }

  @Override
  public double value(Row row, int k) {
    return Doubles.clip(row.number(column), from(k), to(k));
  }

  @Override
  public String scaleKey(int k) {
    return k < pieces() ? name : name + " (trend)";
  }

  @Override
  public boolean replacesColumn() {
    return true;
  }

  @Override
  public int formatVersion() {
    return trend.isEmpty() ? Json.WITH_WIDER_MODELS : Json.WITH_TERMS;
  }

  @Override
  public String factName() {
    return "splines";
  }

  @Override
  public String describe() {
    return name
        + (trend.isEmpty() ? ", with the knots " + knots : ", with " + pieces() + " pieces");
  }

  @Override
  public <R> R accept(NumericVisitor<R> visitor) {
    return visitor.spline(this);
  }
}
