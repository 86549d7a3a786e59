package io.ipds.problems.learning;

import io.ipds.data.Names;
import io.ipds.problems.learning.load.NewRows;
import io.ipds.problems.learning.loss.LabelCoding;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.solver.Listener;
import java.util.List;

/** What a user must know of the rows of {@code evaluate}, so as not to misread its figures. */
record NewRowsWarnings(SolvedModel solved, NewRows rows, Listener listener) {
  void report() {
    if (solved.profile().isEmpty()) {
      listener.warn(
          "drift is not measured, since the release that fitted this model stored no distributions of its training rows: fit it again");
    }
    ofRowsLeftOut();
    solved
        .fitted()
        .roles()
        .weight()
        .filter(name -> !rows.hasWeightColumn())
        .ifPresent(
            name ->
                listener.warn(
                    "the table has no column '"
                        + Names.brief(name)
                        + "', which weighted the training rows, so here every row counts alike. That alone can move the rates and show as drift"));
    if (solved.profile().isPresent() && solved.result().at("/data/droppedRows").asLong() > 0) {
      listener.warn(
          "training dropped its rows that had an empty cell, so any empty cell here counts as drift");
    }
    if (solved.hasJob() && !rows.hasLabelColumn()) {
      listener.note(
          "the table has no column '"
              + Names.brief(solved.fitted().roles().label())
              + "', so there are no metrics");
    }
    rows.labelled().ifPresent(labelled -> ofClasses(labelled.data().statistics()));
  }

  private void ofRowsLeftOut() {
    DataStatistics all = rows.statistics();
    long scored = rows.scored().map(NewRows.Part::rows).orElse(0L);
    long labelled = rows.labelled().map(NewRows.Part::rows).orElse(0L);
    if (all.dropped() > 0) {
      listener.warn(
          all.dropped()
              + " of "
              + all.rowsRead()
              + " rows are left out of everything, for an empty weight, offset or vector, or an exposure that is not above 0");
    }
    if (scored < all.inputRows()) {
      listener.warn(
          (all.inputRows() - scored)
              + " of "
              + all.inputRows()
              + " rows have an empty cell that the model does not fill. They count in the features' drift, but in no metric or constraint");
    }
    if (rows.hasLabelColumn() && labelled < scored) {
      listener.warn(
          labelled == 0
              ? "no row has a label yet, so there are no metrics"
              : (scored - labelled)
                  + " of "
                  + scored
                  + " rows have no label yet. The metrics, and the constraints that need labels, are of the others. Those mislead if the labels that are known are no fair sample, as when only approved loans have one");
    }
  }

  private void ofClasses(DataStatistics labelled) {
    LinearModel model = solved.model();
    List<String> unknown =
        labelled.allClasses().stream().filter(name -> !model.classes().contains(name)).toList();
    if (!unknown.isEmpty()) {
      listener.warn(
          "the table has classes that the model lacks: "
              + Names.brief(unknown.toString())
              + ". Their rows count as errors, and are left out of the loss");
    }
    if (model.loss().labels() == LabelCoding.SIGN && labelled.label().max() < 0) {
      listener.warn(
          "no row has the positive label '"
              + Names.brief(model.classOf(true))
              + "': check that it is spelled as in training");
    }
  }
}
