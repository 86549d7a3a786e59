package io.ipds.problems.learning.inference;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.text.CellText;
import io.ipds.engine.Causes;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/**
 * A fit with its table of coefficients, and with standard errors if the job asks and they apply.
 *
 * @param fit takes the place of the one that was given: its cost is the whole, and its model may be
 *     a step nearer to the optimum
 * @param table empty if the job is infeasible, or each class has a score
 * @param notes whole sentences on what the standard errors mean, or on why there are none
 * @param passes those that the standard errors took
 */
public record Inference(
    LearningResult fit,
    Optional<InferenceKeys.Kind> kind,
    Optional<CoefficientTable> table,
    List<String> notes,
    double passes) {
  /** The field of result.json. */
  static final String FIELD = "standardErrors";

  /** Whatever keeps a fit from its standard errors is a warning, and never costs the fit. */
  public static Inference of(
      LearningResult fit, LearningSpec spec, InferenceKeys keys, SolveContext context) {
    SolveResult solved = fit.solved();
    if (keys.kind().isEmpty() || solved.status() == Status.INFEASIBLE) {
      return new Inference(fit, Optional.empty(), plainTable(fit, keys), List.of(), 0);
    }
    Obstacles.Outcome outcome =
        new Obstacles.Outcome(solved.status(), solved.answer().objective(), fit.constraints());
    Optional<String> obstacle =
        Obstacles.ofJob(spec)
            .or(() -> Obstacles.ofFit(spec, fit.data().scaling(), outcome, context.settings()));
    if (obstacle.isPresent()) {
      return without(fit, keys, obstacle.get(), context);
    }
    double before = context.budget().cost().passes();
    Inference found = unlessItFails(fit, spec, keys, context);
    return new Inference(
        found.fit.with(
            found.fit.solved().after(context.budget().cost(), solved.trace()), fit.data()),
        found.kind,
        found.table,
        found.notes,
        Math.rint(context.budget().cost().passes() - before));
  }

  private static Inference unlessItFails(
      LearningResult fit, LearningSpec spec, InferenceKeys keys, SolveContext context) {
    try {
      return measured(fit, spec, keys, context);
    } catch (Obstacles.Found found) {
      return without(fit, keys, found.reason, context);
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      if (e instanceof CancellationException
          || Causes.innermost(e) instanceof InterruptedException) {
        throw e;
      }
      return without(fit, keys, "their pass failed: " + Causes.describe(e), context);
    }
  }

  private static Inference measured(
      LearningResult fit, LearningSpec spec, InferenceKeys keys, SolveContext context) {
    InferenceKeys.Kind kind = keys.kind().orElseThrow();
    StandardErrors.Measured measured = new StandardErrors(fit.data(), spec, kind, context).of(fit);
    CoefficientTable table =
        new CoefficientTable(
            measured.fit().model(), fit.data(), keys.base(), Optional.of(measured.covariance()));
    Caveats caveats = new Caveats(spec, kind, table, measured.covariance());
    List<String> warnings = caveats.warnings();
    caveats.notes().forEach(context.listener()::note);
    warnings.forEach(context.listener()::warn);
    return new Inference(
        measured.fit(),
        keys.kind(),
        Optional.of(table),
        Stream.concat(caveats.notes().stream(), warnings.stream().map(Inference::sentence))
            .toList(),
        0);
  }

  private static Inference without(
      LearningResult fit, InferenceKeys keys, String reason, SolveContext context) {
    String warning = "there are no standard errors, since " + reason;
    context.listener().warn(warning);
    return new Inference(fit, keys.kind(), plainTable(fit, keys), List.of(sentence(warning)), 0);
  }

  private static String sentence(String warning) {
    return StringUtils.capitalize(warning) + ".";
  }

  private static Optional<CoefficientTable> plainTable(LearningResult fit, InferenceKeys keys) {
    return fit.model().loss().hasClassScores() || fit.solved().status() == Status.INFEASIBLE
        ? Optional.empty()
        : Optional.of(new CoefficientTable(fit.model(), fit.data(), keys.base(), Optional.empty()));
  }

  /** Empty if there are no standard errors. */
  public Optional<Covariance> covariance() {
    return table.flatMap(CoefficientTable::covariance);
  }

  /** The table, if the job asks for it. */
  public Optional<CoefficientTable> asked() {
    return table.filter(own -> kind.isPresent());
  }

  /** Adds {@code standardErrors} to result.json, if the job asks for them. */
  public void addTo(ObjectNode result) {
    kind.ifPresent(
        own ->
            result.set(
                FIELD,
                facts(own, covariance()).put("passes", passes).set("notes", Json.tree(notes))));
  }

  /** The part of that field which {@code verify} finds again. */
  static ObjectNode facts(InferenceKeys.Kind kind, Optional<Covariance> covariance) {
    ObjectNode json = Json.object().put("kind", kind.label()).put("apply", covariance.isPresent());
    covariance.ifPresent(
        own -> {
          if (kind == InferenceKeys.Kind.MODEL) {
            json.put("dispersion", own.dispersion());
          }
          Json.put(json, "pearsonDispersion", own.pearsonDispersion);
        });
    return json;
  }

  /** Writes coefficients.csv, if the job asks for it. */
  public void write(Folder folder, CellText text) {
    asked().ifPresent(own -> own.write(folder, text));
  }
}
