package io.ipds.problems.learning.export;

import io.ipds.data.Names;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Offset;
import io.ipds.problems.learning.loss.LogLinkLoss;
import io.ipds.problems.learning.model.Calibration;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** A model as one SELECT, which adds the columns of {@code predict} to a table named input. */
public final class ModelSql {
  private final Dialect dialect;
  private final LinearModel model;
  private final Query query = new Query();
  private final List<Query.Column> outputs = new ArrayList<>();

  /** The model's columns, which are all that is known of the table, and the outputs so far. */
  private final Set<String> takenNames = new HashSet<>();

  private ModelSql(Dialect dialect, LinearModel model) {
    this.dialect = dialect;
    this.model = model;
    Inputs inputs = model.features().inputs();
    inputs.columns().forEach(name -> takenNames.add(Names.folded(name)));
    Offset offset = inputs.offset();
    if (offset != null) {
      takenNames.add(Names.folded(offset.column()));
    }
  }

  /** The statement has no semicolon, so that it can be put into a view or a subquery. */
  public static String of(LinearModel model, String dialect) {
    if (model.features().inputs().vectors().stream().anyMatch(Inputs.VectorColumn::libsvm)) {
      throw new Refusal(
          "the model was fitted to a LIBSVM file, whose features are no columns of a table:"
              + " score it with predict, or fit it to a table with named columns");
    }
    return new ModelSql(Dialect.named(dialect), model).select();
  }

  private String select() {
    List<String> sums = Sql.list(model.scores(), new ScoreSql(dialect, query, model)::define);
    String areFinite = Sql.joined(" AND ", sums.stream().map(dialect::isFinite).toList());
    String score = query.define("score", Sql.when(areFinite, Sql.grouped(sums, dialect::greatest)));
    add("score", score);
    if (model.loss().hasClassScores()) {
      addSoftmax(sums, score);
    } else if (model.loss().classifies()) {
      add("probability", probability(score));
      add(
          "prediction",
          Sql.when(
              score + " > 0",
              dialect.text(model.classOf(true)),
              Sql.when(score + " <= 0", dialect.text(model.classOf(false)))));
    } else {
      add("prediction", model.loss() instanceof LogLinkLoss ? dialect.exp(score) : score);
    }
    return dialect.select(query.stages(), outputs) + "\n";
  }

  private void add(String name, String sql) {
    String free = name;
    while (!takenNames.add(Names.folded(free))) {
      free = "ipds_" + free;
    }
    outputs.add(new Query.Column(free, sql));
  }

  private String probability(String score) {
    Calibration calibration = model.calibration();
    if (calibration != null) {
      return sigmoid(
          dialect.number(calibration.slope())
              + " * "
              + score
              + " + "
              + dialect.number(calibration.intercept()));
    }
    return switch (model.loss().name()) {
      case "logistic" -> sigmoid(score);
      case "squared-hinge" ->
          Sql.when(
              score + " < -1",
              dialect.number(0),
              Sql.when(score + " > 1", dialect.number(1), "(" + score + " + 1) / 2"));
      default ->
          throw new IllegalStateException(model.loss().name() + " has no probability in SQL");
    };
  }

  private String sigmoid(String value) {
    return "1 / (1 + " + dialect.exp("-(" + value + ")") + ")";
  }

  /** Of equal scores, the first is the prediction. */
  private void addSoftmax(List<String> sums, String largest) {
    List<String> shares =
        sums.stream()
            .map(sum -> query.define("share", dialect.exp("(" + sum + " - " + largest + ")")))
            .toList();
    String total = query.define("total", Sql.joined(" + ", shares));
    List<String> places = Sql.list(sums.size(), k -> Integer.toString(k + 1));
    String best = query.define("class", Sql.choice(largest, sums, places));
    add("probability", "1 / " + total);
    add("prediction", dialect.element(model.classes().stream().map(dialect::text).toList(), best));
    for (int k = 0; k < sums.size(); k++) {
      add("probability_" + model.classes().get(k), shares.get(k) + " / " + total);
    }
  }
}
