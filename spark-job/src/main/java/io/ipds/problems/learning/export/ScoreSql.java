package io.ipds.problems.learning.export;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.model.LinearModel;
import java.util.ArrayList;
import java.util.List;

/** A model's scores, each as the sum of its terms. */
final class ScoreSql {
  private final Dialect dialect;
  private final Query query;
  private final LinearModel model;
  private final Inputs inputs;
  private final CellSql cells;
  private final List<Coding> codings;

  ScoreSql(Dialect dialect, Query query, LinearModel model) {
    this.dialect = dialect;
    this.query = query;
    this.model = model;
    inputs = model.features().inputs();
    cells = new CellSql(dialect, query, model);
    CodedSql coded = new CodedSql(dialect, query, cells, model.features());
    codings = inputs.codedTerms().stream().map(term -> term.accept(coded)).toList();
  }

  /**
   * The name of a value: one of the scores. It is NULL or not finite for a row that cannot be
   * scored, so a term stays in the sum even if its coefficients are 0.
   */
  String define(int score) {
    List<String> parts = new ArrayList<>(List.of(dialect.number(model.coefficient(score, 0))));
    addNumeric(score, parts);
    addCoded(score, parts);
    addVectors(score, parts);
    Offset offset = inputs.offset();
    if (offset != null && score == 0) {
      String cell = dialect.readNumber(dialect.cell(offset.column()));
      parts.add(
          offset.exposure() ? Sql.when(cell + " > 0", "ln(" + cell + ")") : dialect.times(1, cell));
    }
    return query.define("sum", Sql.joined("\n    + ", parts));
  }

  private void addNumeric(int score, List<String> parts) {
    int next = 1;
    for (Term.Numeric term : inputs.numericTerms()) {
      int first = next;
      double[] own = Doubles.of(term.features().size(), k -> model.coefficient(score, first + k));
      parts.add(term.accept(new NumericSql(dialect, query, cells, own)));
      next += own.length;
    }
  }

  private void addCoded(int score, List<String> parts) {
    for (int j = 0; j < codings.size(); j++) {
      int term = j;
      parts.add(
          codings
              .get(term)
              .map(
                  dialect,
                  level ->
                      dialect.number(
                          model.coefficient(score, model.features().positionOfLevel(term, level))),
                  dialect.number(0)));
    }
  }

  /** A check of each vector's size, and the entries of the sparse ones that have a coefficient. */
  private void addVectors(int score, List<String> parts) {
    FeatureMap features = model.features();
    int before = 0;
    for (Inputs.VectorColumn vector : inputs.vectors()) {
      String hasSize = dialect.length(dialect.cell(vector.name())) + " = " + vector.size();
      parts.add(Sql.when(hasSize, dialect.number(0)));
      for (int index = 0; !vector.dense() && index < vector.size(); index++) {
        int position = features.positionOfSparse(before++);
        if (position < features.size()) {
          parts.add(dialect.times(model.coefficient(score, position), cells.entry(vector, index)));
        }
      }
    }
  }
}
