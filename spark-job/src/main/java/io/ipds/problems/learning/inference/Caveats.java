package io.ipds.problems.learning.inference;

import io.ipds.data.Names;
import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.spec.LearningSpec;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** What a reader must know of a table's standard errors. */
record Caveats(
    LearningSpec spec, InferenceKeys.Kind kind, CoefficientTable table, Covariance covariance) {
  /** A dispersion that is off by this factor puts the standard errors off by about a fifth. */
  private static final double MATERIAL_DISPERSION = 1.5;

  /** Pearson's estimate must also be this many of its own standard errors from 1. */
  private static final double SIGNIFICANT_ERRORS = 3;

  private static final int MAX_NAMED = 5;

  /** What the standard errors mean, in whole sentences. */
  List<String> notes() {
    String source =
        kind == InferenceKeys.Kind.ROBUST
            ? "The standard errors are robust (the sandwich, HC0), so they do not rest on the variance that the loss implies."
            : "The standard errors rest on the variance that the loss implies, with a dispersion of "
                + (covariance.hasFixedDispersion()
                    ? "1."
                    : ResultSummary.number(covariance.dispersion(), 4) + ", Pearson's estimate.");
    String draws =
        spec.weightsAreCounts()
            ? " A row of weight k counts as k independent rows."
            : " Each row counts as one independent draw.";
    return spec.l2() == 0
        ? List.of(source + draws)
        : List.of(
            source + draws,
            "The penalty l2 = "
                + ResultSummary.number(spec.l2(), 3)
                + " pulls the coefficients toward 0, and the intervals take it as a prior belief that they are small. That matters for rare levels and for features that overlap, where the p-values are no exact tests."
                + (spec.terms().auto() ? "" : " Set l2 = 0 for the classical ones."));
  }

  List<String> warnings() {
    return Stream.of(
            named(Covariance.Verdict.ALIASED)
                .map(
                    names ->
                        "there is no standard error for "
                            + names
                            + ": each is constant, or cannot be told apart from other features, so its value means nothing by itself. Leave out a feature that others determine"),
            named(Covariance.Verdict.UNSETTLED)
                .map(
                    names ->
                        "there is no standard error for "
                            + names
                            + ": the fit has not settled there. If the rows are separable, as in a level with no events, the value means nothing: merge that level with another, or raise l2. Otherwise lower solver.tolerance"),
            dispersion(),
            Optional.of(
                    "the standard errors are optimistic, since they take the terms and their penalties as given, and those were chosen from the same rows: the intervals are too narrow, and the p-values too small")
                .filter(warning -> spec.terms().needTrials()))
        .flatMap(Optional::stream)
        .toList();
  }

  private Optional<String> named(Covariance.Verdict verdict) {
    List<Feature> features = table.judged(verdict);
    return features.isEmpty()
        ? Optional.empty()
        : Optional.of(
            features.stream()
                    .limit(MAX_NAMED)
                    .map(feature -> "'" + Names.brief(feature.describe()) + "'")
                    .collect(Collectors.joining(", "))
                + (features.size() > MAX_NAMED
                    ? " and " + (features.size() - MAX_NAMED) + " more"
                    : ""));
  }

  private Optional<String> dispersion() {
    double found = covariance.pearsonDispersion;
    boolean isOff =
        Math.max(found, 1 / found) > MATERIAL_DISPERSION
            && Math.abs(found - 1)
                > SIGNIFICANT_ERRORS * Math.sqrt(2 / covariance.degreesOfFreedom);
    return kind == InferenceKeys.Kind.MODEL && covariance.hasFixedDispersion() && isOff
        ? Optional.of(
            "the standard errors are probably too "
                + (found > 1 ? "small" : "large")
                + ", since loss = "
                + spec.loss().name()
                + " takes the dispersion to be 1, and Pearson's estimate is "
                + ResultSummary.number(found, 3)
                + ": set standard-errors = robust"
                + (spec.weightsAreCounts() ? "" : ", or weight-is-count if weights count rows"))
        : Optional.empty();
  }
}
