package io.ipds.problems.learning.model;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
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

  private final List<Inputs.VectorColumn> vectorColumns;

  /** The coefficients of each vector column, by entry. */
  private final List<double[]> vectors = new ArrayList<>();

  /** A score, which is NaN if a number is missing, and the text columns whose level is unseen. */
  record Scored(double score, List<String> unseen) {}

  public Predictor(LinearModel model) {
    this.model = model;
    FeatureMap features = model.features();
    columns = features.inputs().columns();
    vectorColumns = features.inputs().vectors();
    textColumns = features.inputs().text().size();
    fill =
        Doubles.of(
            columns.size() - textColumns - vectorColumns.size(),
            j -> model.means().getOrDefault(columns.get(j), Double.NaN));
    int nextDense = 1 + fill.length;
    int nextSparse = 0;
    for (Inputs.VectorColumn vector : vectorColumns) {
      int size = vector.libsvm() ? features.sparseWidth() : vector.size();
      int first = vector.dense() ? nextDense : nextSparse;
      vectors.add(
          Doubles.of(
              size,
              j ->
                  model.coefficient(
                      vector.dense() ? first + j : features.positionOfSparse(first + j))));
      if (vector.dense()) {
        nextDense += size;
      } else {
        nextSparse += size;
      }
    }
  }

  public LinearModel model() {
    return model;
  }

  /** For a model of one vector column: its coefficients by entry, not to be changed. */
  public double[] vectorCoefficients() {
    return vectors.get(0);
  }

  /** For a model of one vector column. */
  public double score(Vector features) {
    return model.intercept() + dot(0, features);
  }

  /** The model's columns: numeric, then text, then vectors. */
  List<String> columns() {
    return columns;
  }

  /**
   * Checks the frame's columns, and gives them in the order and types that {@link #score} takes.
   */
  Column[] select(StructType schema) {
    Column[] selected = new Column[columns.size()];
    for (int j = 0; j < selected.length; j++) {
      String name = Names.column("the model's features", columns.get(j), schema);
      DataType type = schema.apply(name).dataType();
      boolean vector = j >= fill.length + textColumns;
      if ((j < fill.length && !(type instanceof NumericType)) || vector != Cell.isVector(type)) {
        throw new Refusal(
            "column '"
                + name
                + "' is of type "
                + type.simpleString()
                + ", unlike in training: convert it");
      }
      selected[j] = vector ? Names.quoted(name) : Cell.plain(schema.apply(name));
    }
    return selected;
  }

  /** Takes the cells that {@link #select} gives. */
  Scored score(Row features) {
    double score = model.intercept();
    int at = 0;
    for (; at < fill.length; at++) {
      score +=
          model.coefficient(1 + at)
              * (features.isNullAt(at) ? fill[at] : ((Number) features.get(at)).doubleValue());
    }
    List<String> unseen = new ArrayList<>(0);
    for (int j = 0; j < textColumns; j++, at++) {
      if (!features.isNullAt(at)) {
        int position = model.features().positionOfLevel(j, Names.level(features.get(at)));
        score += model.coefficient(position);
        if (position == model.features().size()) {
          unseen.add(columns.get(at));
        }
      }
    }
    for (int j = 0; j < vectors.size(); j++, at++) {
      score += features.isNullAt(at) ? Double.NaN : dot(j, (Vector) features.get(at));
    }
    return new Scored(score, unseen);
  }

  private double dot(int j, Vector vector) {
    double[] coefficients = vectors.get(j);
    if (!vectorColumns.get(j).libsvm() && vector.size() != coefficients.length) {
      throw new Refusal(
          "column '"
              + vectorColumns.get(j).name()
              + "' has a vector of "
              + vector.size()
              + " entries, but the model has "
              + coefficients.length);
    }
    if (!(vector instanceof SparseVector sparse)) {
      return Doubles.dot(vector.toArray(), coefficients);
    }
    double sum = 0;
    for (int k = 0; k < sparse.indices().length && sparse.indices()[k] < coefficients.length; k++) {
      sum += coefficients[sparse.indices()[k]] * sparse.values()[k];
    }
    return sum;
  }
}
