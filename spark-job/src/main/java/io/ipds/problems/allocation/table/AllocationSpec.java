package io.ipds.problems.allocation.table;

import io.ipds.data.Source;
import io.ipds.job.JobSection;
import io.ipds.job.SourceKeys;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * What an allocation's job states.
 *
 * @param isWhole whether every share must be 0 or 1
 */
public record AllocationSpec(
    String objective, boolean maximises, Each each, List<Constraint> constraints, boolean isWhole) {
  /** The shares of a unit add up to between these. With no columns, each row is a unit. */
  public record Each(List<String> by, int atLeast, int atMost) implements Serializable {}

  /** What a constraint reads of the rows. Without {@code sum}, it counts the shares. */
  public record Reading(
      Optional<String> sum, Optional<String> per, Optional<String> where, List<String> by) {}

  /**
   * A bound on each group of rows. One that is absent is infinite.
   *
   * @param key where the job states it, such as constraints[0]
   */
  public record Constraint(
      String key, Reading reading, double atLeast, double atMost, Optional<Source> limits) {
    /** For instance "cost (region = north)", or "count (where channel = 'mail')". */
    public String name(List<String> group) {
      List<String> rows = new ArrayList<>();
      reading.where().ifPresent(condition -> rows.add("where " + condition));
      for (int k = 0; k < group.size(); k++) {
        rows.add(reading.by().get(k) + " = " + group.get(k));
      }
      return reading.sum().orElse("count")
          + reading.per().map(column -> " per " + column).orElse("")
          + (rows.isEmpty() ? "" : " (" + String.join(", ", rows) + ")");
    }
  }

  public static AllocationSpec read(JobSection root) {
    if (root.has("maximize") == root.has("minimize")) {
      throw new Refusal(
          "an allocation needs either maximize or minimize, with the column to add up, such as maximize = profit");
    }
    String aim = root.has("maximize") ? "maximize" : "minimize";
    return new AllocationSpec(
        root.required(aim, root.text(aim)),
        root.has("maximize"),
        root.has("each") ? each(root.section("each")) : new Each(List.of(), 0, 1),
        root.sections("constraints").stream().map(AllocationSpec::constraint).toList(),
        root.choice("shares", Optional.of("whole"), List.of("whole", "fractional"))
            .equals("whole"));
  }

  private static Each each(JobSection section) {
    List<String> by = section.allowing("by", "at-least", "at-most").texts("by");
    if (by.isEmpty()) {
      throw new Refusal(
          "each.by is missing: list the columns that make a unit, such as [customer]");
    }
    int atLeast = section.whole("at-least", 0, Units.MAX_ROWS_OF_A_UNIT).orElse(0L).intValue();
    int atMost = section.whole("at-most", 1, Units.MAX_ROWS_OF_A_UNIT).orElse(1L).intValue();
    if (atLeast > atMost) {
      throw section.refuse("at-least", "must not be above each.at-most, which is " + atMost);
    }
    return new Each(by, atLeast, atMost);
  }

  private static Constraint constraint(JobSection section) {
    section.allowing("sum", "per", "where", "by", "at-least", "at-most", "limits");
    if (Stream.of("at-least", "at-most", "limits").noneMatch(section::has)) {
      throw new Refusal(section.prefix() + " bounds nothing: give at-least, at-most or limits");
    }
    if (section.has("limits") && section.texts("by").isEmpty()) {
      throw new Refusal(
          section.name("by") + " is missing: list the columns by which limits names its groups");
    }
    double atLeast = section.number("at-least").orElse(Double.NEGATIVE_INFINITY);
    double atMost = section.number("at-most").orElse(Double.POSITIVE_INFINITY);
    if (atLeast > atMost) {
      throw section.refuse("at-least", "must not be above at-most");
    }
    return new Constraint(
        section.prefix(),
        new Reading(
            section.text("sum"), section.text("per"), section.text("where"), section.texts("by")),
        atLeast,
        atMost,
        SourceKeys.optional(section, "limits"));
  }

  /** Whether the same loaded rows serve both. */
  public boolean readsAs(AllocationSpec other) {
    return objective.equals(other.objective)
        && maximises == other.maximises
        && each.equals(other.each)
        && readings().equals(other.readings());
  }

  List<Reading> readings() {
    return constraints.stream().map(Constraint::reading).toList();
  }
}
