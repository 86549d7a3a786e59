package io.ipds.problems.learning.features;

import com.fasterxml.jackson.annotation.JsonInclude;
import java.io.Serializable;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.lang3.math.NumberUtils;
import org.jspecify.annotations.Nullable;

/**
 * The feature columns, in the order in which blocks hold them. The names of these fields, and of
 * {@link VectorColumn}'s, are keys of model.json and must stay.
 *
 * @param numeric plain columns, then the entries of the dense vector columns
 * @param offset null if there is none, since an Optional cannot be serialized
 * @param knots by numeric column that is a spline: at least two, rising
 */
public record Inputs(
    List<String> numeric,
    List<String> text,
    List<VectorColumn> vectors,
    @JsonInclude(JsonInclude.Include.NON_NULL) @Nullable Offset offset,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) Map<String, List<Double>> knots)
    implements Serializable {
  /** The most entries of a sparse vector, and the largest LIBSVM index. */
  public static final int MAX_FEATURES = 20_000_000;

  /**
   * A column of Spark ML vectors.
   *
   * @param dense whether its entries are stored as numeric columns
   * @param libsvm whether its entries are named by their index alone; its size is then only a guess
   */
  public record VectorColumn(String name, int size, boolean dense, boolean libsvm)
      implements Serializable {
    public String entry(int index) {
      return libsvm ? Integer.toString(index) : name + "[" + index + "]";
    }
  }

  public Inputs withKnots(Map<String, List<Double>> others) {
    return new Inputs(numeric, text, vectors, offset, others);
  }

  /** Each numeric column, or in its place the pieces of its spline. */
  public List<Feature> numericFeatures() {
    return numeric.stream().flatMap(name -> featuresOf(name).stream()).toList();
  }

  /** A numeric column itself, or the pieces of its spline. */
  public List<Feature> featuresOf(String name) {
    List<Double> own = knots.get(name);
    return own == null
        ? List.of(Feature.number(name))
        : IntStream.range(1, own.size())
            .mapToObj(
                k ->
                    new Feature(
                        name,
                        Optional.empty(),
                        Optional.of(new Feature.Piece(own.get(k - 1), own.get(k)))))
            .toList();
  }

  /** The table's columns that hold these features: numeric, then text, then vectors. */
  public List<String> columns() {
    int plain =
        numeric.size()
            - vectors.stream().filter(VectorColumn::dense).mapToInt(VectorColumn::size).sum();
    return Stream.of(
            numeric.stream().limit(plain), text.stream(), vectors.stream().map(VectorColumn::name))
        .flatMap(s -> s)
        .toList();
  }

  /** The name of a sparse column. The sparse vectors' entries are numbered one after another. */
  public String sparseName(int index) {
    int left = index;
    for (VectorColumn vector : vectors) {
      if (!vector.dense() && (left < vector.size() || vector.libsvm())) {
        return vector.entry(left);
      }
      left -= vector.dense() ? 0 : vector.size();
    }
    throw new IndexOutOfBoundsException(index);
  }

  /** The inverse of {@link #sparseName}; empty if the name is no entry of a sparse vector. */
  public OptionalInt sparseIndex(String name) {
    String digits = name.substring(name.lastIndexOf('[') + 1).replace("]", "");
    int entry = NumberUtils.toInt(digits, -1);
    int before = 0;
    for (VectorColumn vector : vectors) {
      boolean inRange =
          entry >= 0 && (vector.libsvm() ? entry <= MAX_FEATURES : entry < vector.size());
      if (!vector.dense() && inRange && vector.entry(entry).equals(name)) {
        return OptionalInt.of(before + entry);
      }
      before += vector.dense() ? 0 : vector.size();
    }
    return OptionalInt.empty();
  }
}
