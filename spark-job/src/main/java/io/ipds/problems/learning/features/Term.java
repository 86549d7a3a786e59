package io.ipds.problems.learning.features;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.output.Json;
import java.io.Serializable;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a run of coefficients multiplies. Every term is {@link Numeric} or {@link Coded}, and that
 * is all that fitting and predicting know of it. It must give a row the same values in a block, for
 * fitting, as on its own, for predicting. Columns are numbered as in {@link Inputs#numeric} and
 * {@link Inputs#text}.
 */
public interface Term extends Serializable {

  /** The {@code feature} of its coefficients in model.json. No two terms of a model share it. */
  String name();

  /** The one or two input columns that it is a function of. */
  default List<String> sources() {
    return List.of(name());
  }

  /** Adds its columns to a block: a numeric one for each coefficient, or a single coded one. */
  void expand(Expansion block);

  /** Each of its coefficients multiplies a number. */
  interface Numeric extends Term {
    /** The names of its coefficients. If there are several, each has a range of its own. */
    List<Feature> features();

    /** What coefficient k multiplies in a row. */
    double value(Row row, int k);

    <R> R accept(NumericVisitor<R> visitor);

    /** Has a method for each kind, so that a new kind does not compile until it has its SQL. */
    interface NumericVisitor<R> {
      R plainNumber(int column);

      R spline(Spline spline);
    }

    /** The least deviation by which what coefficient k multiplies is standardised. */
    default double leastDeviation(int k) {
      return 0;
    }

    /** Under which key {@link Inputs#scales} has the scale of coefficient k. */
    default String scaleKey(int k) {
      return name();
    }
  }

  /**
   * It has a coefficient for each level that occurs in training, and a row has at most one level.
   */
  interface Coded extends Term {
    /** Null if the row has none. */
    @Nullable String level(Row row);

    <R> R accept(CodedVisitor<R> visitor);

    /** As {@link Numeric.NumericVisitor}. */
    interface CodedVisitor<R> {
      R levels(int textColumn);

      R emptyCell(EmptyCell term);

      R datePart(DatePart term);

      R pair(Pair term);
    }
  }

  /**
   * A term that a model has only if it says so. Without any, each column is a term as it stands.
   */
  interface Declared extends Term {
    /**
     * Whether it takes the place of the numeric column of its name, which is otherwise a term too.
     */
    default boolean replacesColumn() {
      return false;
    }

    /** Adds its definition to model.json's inputs. */
    void store(ObjectNode inputs);

    /** The lowest version of model.json whose readers know it. */
    default int formatVersion() {
      return Json.WITH_TERMS;
    }

    /** The fact about the data, in result.json, that lists the terms of its kind. */
    String factName();

    /** Its entry in that list. */
    String describe();
  }

  /** The cells of one row. */
  interface Row {
    /** An empty cell gives the column's mean in training. NaN if the row cannot be scored. */
    double number(int column);

    boolean isEmpty(int column);

    /** Null for an empty cell. */
    @Nullable String level(int textColumn);
  }

  /**
   * The columns of a block as they were read, and those that its terms make of them. No array that
   * passes through it may be changed afterwards.
   */
  interface Expansion {
    int rows();

    /** Empty cells give the column's mean in training. */
    double[] numbers(int column);

    boolean isEmpty(int column, int row);

    /** Each row's code: 0 for an empty cell, and else 1 more than its place in {@link #levels}. */
    char[] codes(int textColumn);

    String[] levels(int textColumn);

    /** Adds a numeric column as it was read, which takes no more memory. */
    void keep(int column);

    /**
     * Adds a column for each range between two neighbouring knots: the numbers clipped to it.
     * Passes clip as they read, so all share the one array.
     */
    void addPieces(int column, List<Double> knots);

    /** Adds the coded column of the cells of two axes, which passes work out as they read. */
    void addCells(Axis first, Axis second);

    /** Adds a column in the form of {@link #codes} and {@link #levels}. */
    void addCoded(char[] codes, String[] levels);
  }
}
