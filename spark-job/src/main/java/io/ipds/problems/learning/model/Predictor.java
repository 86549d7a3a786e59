package io.ipds.problems.learning.model;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.Table;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;

/** Scores rows by a model's formula, for {@code predict} and for Spark ML alike. */
public final class Predictor implements Serializable {
  private static final long serialVersionUID = 1;

  private final LinearModel model;
  private final List<String> columns;
  private final int textColumns;

  /** What an empty cell of each plain numeric column stands for; NaN if nothing. */
  private final double[] fill;

  /**
   * Numeric column j has the positions from first[j] up to first[j + 1], each of which clips it to
   * a range.
   */
  private final int[] first;

  private final double[] low;
  private final double[] high;

  /**
   * The scores, which are NaN if a number is missing, and the text columns whose level is unseen.
   */
  record Scored(double[] scores, List<String> unseen) {}

  public Predictor(LinearModel model) {
    this.model = model;
    Inputs inputs = model.features().inputs();
    Offset offset = inputs.offset();
    columns =
        Stream.concat(inputs.columns().stream(), Stream.ofNullable(offset).map(Offset::column))
            .toList();
    textColumns = inputs.text().size();
    fill =
        Doubles.of(
            inputs.columns().size() - textColumns - inputs.vectors().size(),
            j -> model.means().getOrDefault(columns.get(j), Double.NaN));
    first = new int[inputs.numeric().size() + 1];
    Arrays.setAll(
        first,
        j -> j == 0 ? 1 : first[j - 1] + inputs.featuresOf(inputs.numeric().get(j - 1)).size());
    List<Feature> numeric = inputs.numericFeatures();
    low =
        Doubles.of(
            numeric.size(),
            j -> numeric.get(j).piece().map(Feature.Piece::from).orElse(Double.NEGATIVE_INFINITY));
    high =
        Doubles.of(
            numeric.size(),
            j -> numeric.get(j).piece().map(Feature.Piece::to).orElse(Double.POSITIVE_INFINITY));
  }

  public LinearModel model() {
    return model;
  }

  private List<Inputs.VectorColumn> vectors() {
    return model.features().inputs().vectors();
  }

  /**
   * For a model of one vector column: a score's coefficients by entry, with a spline's pieces in
   * place of its entry.
   */
  public double[] vectorCoefficients(int score) {
    FeatureMap features = model.features();
    return vectors().get(0).dense()
        ? Doubles.of(features.numericCount(), j -> model.coefficient(score, 1 + j))
        : Doubles.of(
            vectors().get(0).size(), j -> model.coefficient(score, features.positionOfSparse(j)));
  }

  /** For a model of one vector column: the scores without any offset. */
  public double[] scores(Vector features) {
    double[] scores = intercepts();
    addVector(vectors().get(0), 0, features, scores);
    return scores;
  }

  /** The model's columns: numeric, then text, then vectors, and last any offset. */
  List<String> columns() {
    return columns;
  }

  /**
   * Checks the frame's columns, and gives them in the order and types that {@link #score} takes.
   */
  public Column[] select(StructType schema, UnaryOperator<String> renamed) {
    Column[] selected = new Column[columns.size()];
    for (int j = 0; j < selected.length; j++) {
      String name = Names.column("the model's features", renamed.apply(columns.get(j)), schema);
      DataType type = schema.apply(name).dataType();
      boolean isOffset = j == fill.length + textColumns + vectors().size();
      boolean vector = j >= fill.length + textColumns && !isOffset;
      if (((j < fill.length || isOffset) && !(type instanceof NumericType))
          || vector != Cell.isVector(type)) {
        throw new Refusal(
            "column '"
                + (name.startsWith(Table.parsedName("")) ? columns.get(j) : name)
                + "' is of type "
                + type.simpleString()
                + ", unlike in training: convert it");
      }
      selected[j] = vector ? Names.quoted(name) : Cell.plain(schema.apply(name));
    }
    return selected;
  }

  /** Takes the cells that {@link #select} gives. */
  Scored score(Row cells) {
    double[] scores = intercepts();
    int at = 0;
    for (; at < fill.length; at++) {
      addNumber(at, cells.isNullAt(at) ? fill[at] : ((Number) cells.get(at)).doubleValue(), scores);
    }
    List<String> unseen = new ArrayList<>(0);
    for (int j = 0; j < textColumns; j++, at++) {
      if (!cells.isNullAt(at)) {
        int position = model.features().positionOfLevel(j, Names.level(cells.get(at)));
        add(position, 1, scores);
        if (position == model.features().size()) {
          unseen.add(columns.get(at));
        }
      }
    }
    for (int j = 0, dense = fill.length, sparse = 0; j < vectors().size(); j++, at++) {
      Inputs.VectorColumn column = vectors().get(j);
      if (cells.isNullAt(at)) {
        Arrays.fill(scores, Double.NaN);
      } else {
        addVector(column, column.dense() ? dense : sparse, (Vector) cells.get(at), scores);
      }
      dense += column.dense() ? column.size() : 0;
      sparse += column.dense() ? 0 : column.size();
    }
    Offset offset = model.features().inputs().offset();
    if (offset != null) {
      scores[0] +=
          cells.isNullAt(at) ? Double.NaN : offset.of(((Number) cells.get(at)).doubleValue());
    }
    return new Scored(scores, unseen);
  }

  /** The same scores, for a caller that has no way to say that a row has none. */
  public double[] scoresOrRefusal(Row cells) {
    double[] scores = score(cells).scores();
    if (!Doubles.finite(scores)) {
      throw new Refusal(
          "a row has an empty or non-finite number, or an exposure that is not above 0, in one of "
              + columns
              + ": fill or drop such rows");
    }
    return scores;
  }

  private double[] intercepts() {
    return Doubles.of(model.scores(), k -> model.coefficient(k, 0));
  }

  private void add(int position, double value, double[] scores) {
    for (int k = 0; k < scores.length; k++) {
      scores[k] += model.coefficient(k, position) * value;
    }
  }

  private void addNumber(int column, double value, double[] scores) {
    for (int position = first[column]; position < first[column + 1]; position++) {
      add(
          position,
          Double.isFinite(value)
              ? Doubles.clip(value, low[position - 1], high[position - 1])
              : Double.NaN,
          scores);
    }
  }

  /**
   * {@code before} is the number of numeric columns, or of sparse ones, that come before the
   * vector's.
   */
  private void addVector(Inputs.VectorColumn column, int before, Vector vector, double[] scores) {
    if (!column.libsvm() && vector.size() != column.size()) {
      throw new Refusal(
          "column '"
              + column.name()
              + "' has a vector of "
              + vector.size()
              + " entries, but the model has "
              + column.size());
    }
    if (column.dense()) {
      double[] values = vector.toArray();
      for (int j = 0; j < values.length; j++) {
        addNumber(before + j, values[j], scores);
      }
      return;
    }
    SparseVector sparse = vector instanceof SparseVector own ? own : vector.toSparse();
    for (int k = 0; k < sparse.indices().length; k++) {
      add(
          model.features().positionOfSparse(before + sparse.indices()[k]),
          sparse.values()[k],
          scores);
    }
  }

  /** The probability of each class, from a softmax model's scores. */
  public static double[] softmax(double[] scores) {
    double top = Arrays.stream(scores).max().orElseThrow();
    double[] shares = Doubles.of(scores.length, k -> Math.exp(scores[k] - top));
    return Doubles.times(1 / Doubles.sum(shares), shares);
  }
}
