package io.ipds.problems.learning.model;

import io.ipds.data.Cell;
import io.ipds.data.Names;
import io.ipds.data.RowLocation;
import io.ipds.data.Table;
import io.ipds.data.text.Dates;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.features.Term;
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
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.DataType;
import org.apache.spark.sql.types.NumericType;
import org.apache.spark.sql.types.StructType;
import org.jspecify.annotations.Nullable;

/** Scores rows by a model's formula, for {@code predict} and for Spark ML alike. */
public final class Predictor implements Serializable {
  private static final long serialVersionUID = 1;

  private final LinearModel model;
  private final List<String> columns;
  private final int textColumns;

  /** What an empty cell of each plain numeric column stands for; NaN if nothing. */
  private final double[] fill;

  /** By plain numeric column. */
  private final boolean[] isDate;

  /** Whether NaN in a dense vector is an empty cell, as it was when the terms were chosen. */
  private final boolean takesNan;

  private final List<Term.Numeric> numericTerms;
  private final List<Term.Coded> codedTerms;

  /** Numeric term j has the positions from first[j] up to first[j + 1]. */
  private final int[] first;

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
            inputs.plainNumeric().size(),
            j -> model.means().getOrDefault(columns.get(j), Double.NaN));
    isDate = new boolean[fill.length];
    inputs.dates().forEach(name -> isDate[inputs.numeric().indexOf(name)] = true);
    takesNan = !model.means().isEmpty() && inputs.hasScalesOrEmptyCellTerms();
    numericTerms = inputs.numericTerms();
    codedTerms = inputs.codedTerms();
    first = new int[numericTerms.size() + 1];
    Arrays.setAll(
        first, j -> j == 0 ? 1 : first[j - 1] + numericTerms.get(j - 1).features().size());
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
    return scores(new Cells(RowFactory.create(features)), new ArrayList<>(0));
  }

  /** The model's columns: numeric, then text, then vectors, and last any offset. */
  List<String> columns() {
    return columns;
  }

  /**
   * Checks the frame's columns, and gives them in the order and types that {@link #score} takes.
   * They go by their numbers, since Spark writes the names of a struct's fields into generated
   * code.
   */
  public Column[] select(StructType schema, UnaryOperator<String> renamed) {
    Column[] selected = new Column[columns.size()];
    for (int j = 0; j < selected.length; j++) {
      String name = Names.column("the model's features", renamed.apply(columns.get(j)), schema);
      if (j < fill.length && isDate[j]) {
        selected[j] = Dates.portable(schema.apply(name)).as("cell" + j);
        continue;
      }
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
      selected[j] = (vector ? Names.quoted(name) : Cell.plain(schema.apply(name))).as("cell" + j);
    }
    return selected;
  }

  /** Takes the cells that {@link #select} gives. */
  Scored score(Row row) {
    List<String> unseen = new ArrayList<>(0);
    double[] scores = scores(new Cells(row), unseen);
    Offset offset = model.features().inputs().offset();
    if (offset != null) {
      int at = columns.size() - 1;
      scores[0] += row.isNullAt(at) ? Double.NaN : offset.of(((Number) row.get(at)).doubleValue());
    }
    return new Scored(scores, unseen);
  }

  /** Receives what the coefficient at a position multiplies in a row. */
  interface Values {
    void accept(int position, double value);
  }

  /** Without the offset. */
  private double[] scores(Cells cells, List<String> unseen) {
    double[] scores = Doubles.of(model.scores(), k -> model.coefficient(k, 0));
    visit(
        cells,
        unseen,
        (position, value) -> {
          for (int k = 0; k < scores.length; k++) {
            scores[k] += model.coefficient(k, position) * value;
          }
        });
    return scores;
  }

  /** Passes on the values of a row's terms. Takes the cells that {@link #select} gives. */
  void visit(Row row, Values values) {
    visit(new Cells(row), new ArrayList<>(0), values);
  }

  /** Terms come in the order of {@link #columns}, which fixes the rounding of their sum. */
  private void visit(Cells cells, List<String> unseen, Values values) {
    visitNumeric(0, fill.length, cells, values);
    for (int j = 0; j < codedTerms.size(); j++) {
      String level = codedTerms.get(j).level(cells);
      if (level != null) {
        int position = model.features().positionOfLevel(j, level);
        values.accept(position, 1);
        if (position == model.features().size() && j < textColumns) {
          unseen.add(codedTerms.get(j).name());
        }
      }
    }
    int next = fill.length;
    for (int j = 0, sparse = 0; j < vectors().size(); j++) {
      Inputs.VectorColumn column = vectors().get(j);
      Vector vector = cells.vector(j);
      if (vector == null) {
        // The row cannot be scored.
        values.accept(0, Double.NaN);
        return;
      } else if (column.dense()) {
        visitNumeric(next, next + column.size(), cells, values);
        next += column.size();
      } else {
        visitSparse(sparse, vector, values);
        sparse += column.size();
      }
    }
    visitNumeric(next, numericTerms.size(), cells, values);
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

  /** The numeric terms from {@code from} up to {@code to}. */
  private void visitNumeric(int from, int to, Cells cells, Values values) {
    for (int j = from; j < to; j++) {
      for (int position = first[j]; position < first[j + 1]; position++) {
        values.accept(position, numericTerms.get(j).value(cells, position - first[j]));
      }
    }
  }

  /** {@code before} is the number of sparse columns that come before the vector's. */
  private void visitSparse(int before, Vector vector, Values values) {
    SparseVector sparse = vector instanceof SparseVector own ? own : vector.toSparse();
    for (int k = 0; k < sparse.indices().length; k++) {
      values.accept(
          model.features().positionOfSparse(before + sparse.indices()[k]), sparse.values()[k]);
    }
  }

  /** A row of the cells that {@link #select} gives, as terms read it. */
  private final class Cells implements Term.Row {
    private final Row row;
    private final double[] numbers = new double[model.features().inputs().numeric().size()];

    Cells(Row row) {
      this.row = row;
      int at = 0;
      for (; at < fill.length; at++) {
        numbers[at] =
            row.isNullAt(at)
                ? fill[at]
                : isDate[at] ? days(at) : ((Number) row.get(at)).doubleValue();
      }
      for (int j = 0; j < vectors().size(); j++) {
        Inputs.VectorColumn column = vectors().get(j);
        Vector vector = vector(j);
        if (vector != null && !column.libsvm() && vector.size() != column.size()) {
          throw new Refusal(
              "column '"
                  + column.name()
                  + "' has a vector of "
                  + vector.size()
                  + " entries, but the model has "
                  + column.size());
        }
        if (vector != null && column.dense()) {
          System.arraycopy(vector.toArray(), 0, numbers, at, column.size());
          at += column.size();
        }
      }
    }

    private double days(int column) {
      double days = Dates.days(row.get(column));
      if (Double.isNaN(days)) {
        throw RowLocation.refuseCurrent(columns.get(column), Dates.complaint(row.get(column)));
      }
      return days;
    }

    @Nullable Vector vector(int j) {
      return (Vector) row.get(fill.length + textColumns + j);
    }

    @Override
    public double number(int column) {
      if (Double.isFinite(numbers[column])) {
        return numbers[column];
      }
      return isEmpty(column)
          ? model.means().getOrDefault(model.features().inputs().numeric().get(column), Double.NaN)
          : Double.NaN;
    }

    @Override
    public boolean isEmpty(int column) {
      return column < fill.length
          ? row.isNullAt(column)
          : takesNan && Double.isNaN(numbers[column]);
    }

    @Override
    public @Nullable String level(int textColumn) {
      int at = fill.length + textColumn;
      return row.isNullAt(at) ? null : Names.level(row.get(at));
    }
  }

  /** The number of the highest score; of equal ones, the first. */
  public static int highest(double[] scores) {
    int best = 0;
    for (int k = 1; k < scores.length; k++) {
      best = scores[k] > scores[best] ? k : best;
    }
    return best;
  }

  /** The probability of each class, from a softmax model's scores. */
  public static double[] softmax(double[] scores) {
    double top = Arrays.stream(scores).max().orElseThrow();
    double[] shares = Doubles.of(scores.length, k -> Math.exp(scores[k] - top));
    return Doubles.times(1 / Doubles.sum(shares), shares);
  }
}
