package io.ipds.problems.learning.load;

import io.ipds.data.Names;
import io.ipds.data.text.Numbers;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Tells a classifier's positive label from its negative one. */
public final class ClassLabels {
  private static final Set<String> POSITIVE = Set.of("1", "true", "yes");
  private static final Set<String> NEGATIVE = Set.of("0", "-1", "false", "no");

  private static final int FEW_CLASSES = 20;

  private ClassLabels() {}

  /** One spelling for each class: 1.0 and +1 are 1, and YES is yes. */
  static String canonical(String label) {
    double number = Numbers.parse(label.strip(), '.');
    return Double.isNaN(number) ? Names.folded(label) : Names.level(number);
  }

  /** yes, no, true and false in lower case; anything else as it is. */
  public static String truthFolded(String text) {
    String lower = text.toLowerCase(Locale.ROOT);
    return POSITIVE.contains(lower) || NEGATIVE.contains(lower) ? lower : text;
  }

  /** +1 or -1; or 0 if the label is none of the usual ones and {@code positive} is empty. */
  static int sign(String label, String positive) {
    String name = canonical(label);
    if (!positive.isEmpty()) {
      return name.equals(canonical(positive)) ? 1 : -1;
    }
    return POSITIVE.contains(name) ? 1 : NEGATIVE.contains(name) ? -1 : 0;
  }

  /** The classes among a block's labels. If it has proportions, those stand for 0 and 1. */
  static String[] withoutProportions(String[] labels, boolean hasProportions) {
    return Stream.concat(
            hasProportions ? Stream.of("0", "1") : Stream.empty(),
            Arrays.stream(labels).filter(label -> sign(label, "") != 0))
        .toArray(String[]::new);
  }

  /** Checks the classes of a softmax model, and returns them. */
  static List<String> all(DataStatistics statistics, PackingPlan packing) {
    List<String> classes = statistics.allClasses();
    if (classes.size() < 2) {
      throw new Refusal(
          "label: there is one class only, and a classifier needs two: column '"
              + packing.label()
              + "' holds "
              + classes.stream().map(Names::brief).toList());
    }
    if (classes.size() > FEW_CLASSES && 2L * classes.size() > statistics.rows()) {
      throw new Refusal(
          "label: column '"
              + packing.label()
              + "' has "
              + classes.size()
              + " different values in "
              + statistics.rows()
              + " rows, and loss = softmax makes a class of each: for a number use a regression loss, such as squared; or merge the rare classes");
    }
    return classes;
  }

  /**
   * Refuses held-out labels that are coded unlike the training ones, which would all count as
   * errors or as negative. Where training has several negative labels, another is no fault. {@code
   * key} names the held-out table.
   */
  static void requireKnown(
      String key, DataStatistics heldOut, List<String> trained, PackingPlan packing) {
    boolean many = packing.loss().hasClassScores();
    if (!many && packing.positive().isEmpty()) {
      return;
    }

    List<String> found = many ? heldOut.allClasses() : heldOut.classes();
    Set<String> known = trained.stream().map(ClassLabels::canonical).collect(Collectors.toSet());
    List<String> unknown =
        found.stream().filter(label -> !known.contains(canonical(label))).toList();
    boolean noneMatches = unknown.size() == found.size() && (many || heldOut.label().max() < 0);
    if (!unknown.isEmpty() && (noneMatches || (!many && known.size() == 2))) {
      throw new Refusal(
          key
              + ": the label column '"
              + packing.label()
              + "' holds "
              + Names.brief(unknown.toString())
              + ", but the classes in training are "
              + Names.brief(trained.toString())
              + ": spell them alike in both");
    }
  }

  /** Checks the labels that were found. Returns the positive one, and the negative if it is one. */
  static List<String> of(DataStatistics statistics, PackingPlan packing, Listener listener) {
    Map<String, String> distinct = new LinkedHashMap<>();
    statistics
        .classes()
        .forEach(label -> distinct.putIfAbsent(canonical(label), truthFolded(label)));
    Map<Boolean, List<String>> sides =
        distinct.values().stream()
            .collect(Collectors.partitioningBy(label -> sign(label, packing.positive()) > 0));
    String found =
        "column '"
            + packing.label()
            + "' holds "
            + distinct.values().stream().map(Names::brief).toList();
    if (statistics.label().max() < 0 && !packing.positive().isEmpty() && distinct.size() > 1) {
      throw new Refusal("positive = " + packing.positive() + " matches no row: " + found);
    }
    if (statistics.label().min() == statistics.label().max()) {
      throw new Refusal("label: there is one class only, and a classifier needs two: " + found);
    }
    List<String> negative = sides.getOrDefault(false, List.of());
    if (distinct.size() > 2 && statistics.hasProportions()) {
      throw new Refusal(
          "label: column '"
              + packing.label()
              + "' holds proportions, but also "
              + distinct.keySet().stream().filter(name -> !Set.of("0", "1").contains(name)).toList()
              + ": write every label as a number from 0 to 1");
    }
    if (distinct.size() > 2 && packing.positive().isEmpty()) {
      throw new Refusal(
          "label: "
              + found
              + ". Name the positive class with the key positive, or use loss = softmax");
    }
    if (negative.size() > 1) {
      listener.warn(
          found
              + "; all but '"
              + packing.positive()
              + "' count as negative. To tell them all apart, use loss = softmax");
    }
    String positive =
        sides.getOrDefault(true, List.of()).stream().findFirst().orElse(packing.positive());
    return negative.size() == 1 ? List.of(positive, negative.get(0)) : List.of(positive);
  }
}
