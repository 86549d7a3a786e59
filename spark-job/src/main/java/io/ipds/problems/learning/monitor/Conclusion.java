package io.ipds.problems.learning.monitor;

import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * What all verdicts come to.
 *
 * @param status the label of a {@link Verdict.Kind}, or "unconstrained"
 */
public record Conclusion(String status, String sentence) {
  /** For a model whose job is not known. */
  public static final Conclusion WITHOUT_JOB =
      new Conclusion(
          Verdict.Kind.NOT_JUDGED.label(),
          "No constraint was judged, since the model's folder has no result.json to state them.");

  private static final String UNCONSTRAINED = "unconstrained";

  /** It is "met" only if every bound was judged and met. */
  public static Conclusion of(List<Verdict> verdicts) {
    if (verdicts.isEmpty()) {
      return new Conclusion(
          UNCONSTRAINED, "The job has no constraint on rows, so there is none to judge.");
    }
    long missed = count(verdicts, Verdict.Kind.MISSED);
    long near = count(verdicts, Verdict.Kind.INCONCLUSIVE);
    long met = count(verdicts, Verdict.Kind.MET);
    long judged = missed + near + met;
    if (judged == 0) {
      return new Conclusion(
          Verdict.Kind.NOT_JUDGED.label(), "No constraint could be judged on these rows.");
    }
    if (met == verdicts.size()) {
      return new Conclusion(Verdict.Kind.MET.label(), "Every constraint is met on these rows.");
    }
    String counts =
        Stream.of(
                clause(missed, "missed by more than chance explains"),
                clause(near, "not met, which may be chance"),
                clause(met, "met"))
            .flatMap(Optional::stream)
            .collect(Collectors.joining("; "));
    String unjudged =
        verdicts.stream()
            .filter(verdict -> verdict.kind() == Verdict.Kind.NOT_JUDGED)
            .map(Verdict::key)
            .distinct()
            .collect(Collectors.joining(", "));
    return new Conclusion(
        (missed > 0 ? Verdict.Kind.MISSED : Verdict.Kind.INCONCLUSIVE).label(),
        counts
            + "."
            + (unjudged.isEmpty()
                ? ""
                : " Not judged, in whole or for some group: " + unjudged + "."));
  }

  private static long count(List<Verdict> verdicts, Verdict.Kind kind) {
    return verdicts.stream().filter(verdict -> verdict.kind() == kind).count();
  }

  private static Optional<String> clause(long bounds, String state) {
    return bounds == 0
        ? Optional.empty()
        : Optional.of(bounds + (bounds == 1 ? " bound is " : " bounds are ") + state);
  }

  public boolean isMissed() {
    return status.equals(Verdict.Kind.MISSED.label());
  }

  /** Whether no constraint is missed, in doubt or left unjudged. */
  public boolean isClear() {
    return status.equals(Verdict.Kind.MET.label()) || status.equals(UNCONSTRAINED);
  }
}
