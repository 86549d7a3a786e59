package io.ipds.problems.learning.model;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.text.LibsvmTable;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.apache.spark.ml.linalg.SparseVector;
import org.apache.spark.ml.linalg.Vector;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;

/** Scores Spark's rows by a model's formula. It is given the model's columns, in their order. */
final class Predictor implements Serializable {
  private static final long serialVersionUID = 1;
  private final double intercept;
  private final List<String> columns;
  private final double[] numeric;
  private final double[] fill;
  private final List<Map<String, Double>> levels = new ArrayList<>();
  private final List<Inputs.VectorColumn> vectorColumns;
  private final List<double[]> vectors = new ArrayList<>();

  /** A score, which is NaN if a number is missing, and the text columns whose level is unseen. */
  record Scored(double score, List<String> unseen) {}

  Predictor(LinearModel model) {
    Inputs inputs = model.inputs();
    intercept = model.intercept();
    columns = inputs.columns();
    vectorColumns = inputs.vectors();
    Map<String, Double> plain = new HashMap<>();
    Map<String, Map<String, Double>> byLevel = new HashMap<>();
    for (LinearModel.Coefficient c : model.coefficients()) {
      if (c.level() == null) {
        plain.put(c.feature(), c.value());
      } else {
        byLevel.computeIfAbsent(c.feature(), name -> new HashMap<>()).put(c.level(), c.value());
      }
    }
    int count = columns.size() - inputs.text().size() - vectorColumns.size();
    numeric = Doubles.of(count, j -> plain.getOrDefault(columns.get(j), 0.0));
    fill = Doubles.of(count, j -> model.means().getOrDefault(columns.get(j), Double.NaN));
    inputs.text().forEach(name -> levels.add(byLevel.getOrDefault(name, Map.of())));
    for (Inputs.VectorColumn vector : vectorColumns) {
      int size =
          vector.libsvm()
              ? plain.keySet().stream()
                  .filter(LibsvmTable::isIndex)
                  .mapToInt(name -> Integer.parseInt(name) + 1)
                  .max()
                  .orElse(0)
              : vector.size();
      vectors.add(Doubles.of(size, j -> plain.getOrDefault(vector.entry(j), 0.0)));
    }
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
      boolean vector = j >= numeric.length + levels.size();
      if ((j < numeric.length && !(type instanceof NumericType)) || vector != Cell.isVector(type)) {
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

  Scored score(Row features) {
    double score = intercept;
    int at = 0;
    for (; at < numeric.length; at++) {
      score +=
          numeric[at]
              * (features.isNullAt(at) ? fill[at] : ((Number) features.get(at)).doubleValue());
    }
    List<String> unseen = new ArrayList<>(0);
    for (int j = 0; j < levels.size(); j++, at++) {
      Double value =
          features.isNullAt(at)
              ? Double.valueOf(0)
              : levels.get(j).get(Names.level(features.get(at)));
      if (value == null) {
        unseen.add(columns.get(at));
      } else {
        score += value;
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
