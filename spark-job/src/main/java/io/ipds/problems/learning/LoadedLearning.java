package io.ipds.problems.learning;

import io.ipds.job.Answer;
import io.ipds.job.Audit;
import io.ipds.job.LoadedProblem;
import io.ipds.output.Folder;
import io.ipds.output.StateFile;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.inference.Inference;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.report.SelectionRatios;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.rows.FeatureScaling;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.solve.LearningSolver;
import io.ipds.problems.learning.solve.WarmStart;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.terms.ChosenTerms;
import io.ipds.solver.Candidate;
import io.ipds.solver.Listener;
import io.ipds.solver.SolveContext;
import io.ipds.solver.Status;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** A learning job with its rows in memory. */
record LoadedLearning(
    LearningJob job, LearningData training, Optional<LearningData> heldOut, ChosenTerms terms)
    implements LoadedProblem {
  @Override
  public Map<String, Object> facts() {
    LearningSpec spec = job.spec();
    FeatureScaling scaling = training.scaling(spec);
    DataStatistics statistics = training.statistics();
    Inputs inputs = statistics.inputs();
    Map<String, Object> facts = new LinkedHashMap<>();
    facts.put("rows", statistics.inputRows());
    facts.put("droppedRows", statistics.dropped());
    facts.put(
        "label",
        job.roles().label()
            + (training.classes().isEmpty() || spec.loss().hasClassScores()
                ? ""
                : statistics.hasProportions()
                    ? ", as proportions"
                    : ", with the positive class " + training.classes().get(0)));
    if (spec.loss().hasClassScores()) {
      facts.put("classes", training.classes());
    }
    facts.put("numericColumns", inputs.numeric());
    facts.put(
        "textColumns",
        IntStream.range(0, inputs.text().size())
            .mapToObj(j -> inputs.text().get(j) + " (" + statistics.levels(j).size() + " levels)")
            .toList());
    facts.putAll(
        inputs.declared().stream()
            .collect(
                Collectors.groupingBy(
                    Term.Declared::factName,
                    TreeMap::new,
                    Collectors.mapping(Term.Declared::describe, Collectors.toList()))));
    facts.put("coefficients", scaling.dimension());
    facts.putAll(LearningSolver.outline(spec, scaling, training.groups(spec)));
    facts.put(
        "cachedBytes", statistics.bytes() + (spec.risk().isPresent() ? 80 * statistics.rows() : 0));
    return facts;
  }

  @Override
  public boolean onExecutors() {
    return training.onExecutors();
  }

  @Override
  public String packing() {
    return Long.toHexString(training.statistics().fingerprint());
  }

  @Override
  public Candidate audit(Audit audit) {
    return new LearningAudit(training, heldOut, job.spec(), audit).run();
  }

  @Override
  public Answer solve(SolveContext context, Optional<Folder> warmStart) {
    return solveFrom(context, warmStart.map(LoadedLearning::stored), Optional.empty());
  }

  private static WarmStart stored(Folder folder) {
    return new WarmStart(ModelFile.read(folder), StateFile.read(folder).multipliers());
  }

  @Override
  public Answer solveAfter(SolveContext context, Folder written, Optional<Answer> earlier) {
    Optional<LearningAnswer> known = earlier.map(LearningAnswer.class::cast);
    // The earlier model may have passed its test by chance, and must not steer this one.
    Optional<WarmStart> warm =
        job.spec().confidence().isPresent()
            ? Optional.empty()
            : Optional.of(known.map(LearningAnswer::asStart).orElseGet(() -> stored(written)));
    return solveFrom(context, warm, known.flatMap(LearningAnswer::plainStart));
  }

  private Answer solveFrom(
      SolveContext context, Optional<WarmStart> warm, Optional<WarmStart> plainStart) {
    job.inference().requireBaseIn(training, job.spec());
    LearningData.Fit fit = training.fit(terms.complete(job.spec()), context, warm);
    try {
      Inference inference = Inference.of(fit.result(), fit.spec(), job.inference(), context);
      warnOfRatios(fit, context.listener());
      boolean compares =
          job.comparesPlain().orElse(training.isSmall() && !training.onExecutors())
              && job.spec().constrainsRows()
              && fit.result().solved().status().exitCode() == 0;
      WarmStart from = plainStart.orElseGet(() -> new WarmStart(fit.result().model(), Map.of()));
      return new LearningAnswer(
          this,
          fit,
          inference,
          compares
              ? PlainModel.unlessItFails(
                  () -> PlainModel.fit(this, fit, context.settings(), from), context.listener())
              : Optional.empty());
    } catch (RuntimeException e) {
      fit.close();
      throw e;
    }
  }

  private void warnOfRatios(LearningData.Fit fit, Listener listener) {
    LearningResult result = fit.result();
    if (result.solved().status() == Status.FEASIBLE) {
      SelectionRatios.of(fit.spec(), result.model(), training.groups(fit.spec()), result.totals())
          .forEach(ratios -> ratios.warning(job.roles().label()).ifPresent(listener::warn));
    }
  }

  @Override
  public void close() {
    training.close();
    heldOut.ifPresent(LearningData::close);
  }
}
