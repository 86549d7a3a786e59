package io.ipds.problems.learning.spec;

import io.ipds.data.Names;
import io.ipds.job.JobSection;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Optional;

/**
 * What a job asks of the score's terms, beyond the columns as they stand.
 *
 * @param auto whether curves, the parts of dates and each term's penalty are chosen from the data
 * @param choosesL2 whether l2 comes with that choice
 * @param searchesPairs whether interactions are chosen too
 * @param pairs the interactions that the job lists, each as two names
 */
public record Terms(
    boolean auto,
    boolean choosesL2,
    Splines splines,
    boolean searchesPairs,
    List<List<String>> pairs) {
  public static final String INTERACTIONS = "interactions";

  /** Whether trial fits decide something. */
  public boolean needTrials() {
    return auto || searchesPairs || !pairs.isEmpty();
  }

  /** Whether they are made from the rows' values. */
  public boolean dependOnRows() {
    return needTrials() || !splines.isEmpty();
  }

  /**
   * The key is recorded only if given, so that the jobs of earlier results and checkpoints stay the
   * same.
   */
  public static boolean isAuto(JobSection root) {
    return root.has("terms")
        && root.choice("terms", Optional.empty(), List.of("linear", "auto")).equals("auto");
  }

  static Terms read(JobSection root) {
    boolean auto = isAuto(root);
    boolean searches = root.is(INTERACTIONS, "auto");
    List<List<String>> pairs =
        searches
            ? List.of()
            : root.listsOfTexts(INTERACTIONS, "auto, or a list of pairs, such as [[age, income]]");
    for (List<String> pair : pairs) {
      if (pair.size() != 2 || Names.folded(pair.get(0)).equals(Names.folded(pair.get(1)))) {
        throw new Refusal(
            INTERACTIONS
                + "["
                + pairs.indexOf(pair)
                + "] must name two different features, such as [age, income], but is "
                + Names.brief(pair.toString()));
      }
    }
    return new Terms(
        auto,
        auto && !root.has("l2"),
        Splines.read(root),
        searches || (auto && !root.has(INTERACTIONS)),
        pairs);
  }
}
