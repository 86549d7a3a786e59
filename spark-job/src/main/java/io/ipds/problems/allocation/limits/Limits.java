package io.ipds.problems.allocation.limits;

import io.ipds.data.Names;
import io.ipds.data.Records;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.job.JobContext;
import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.Census;
import io.ipds.problems.allocation.table.ChoiceTable;
import io.ipds.problems.allocation.table.Tallies;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

/** Gives each group of an allocation's constraints its bounds. */
public final class Limits {
  private static final String LOWER = "lower";
  private static final String UPPER = "upper";

  private record Bounds(List<String> group, double lower, double upper) implements Serializable {}

  private Limits() {}

  public static List<Limit> of(AllocationSpec spec, ChoiceTable choices, JobContext context) {
    List<Limit> limits = new ArrayList<>();
    for (int c = 0; c < spec.constraints().size(); c++) {
      AllocationSpec.Constraint constraint = spec.constraints().get(c);
      List<List<String>> groups = choices.tallies().groups(c);
      if (groups.isEmpty()) {
        throw new Refusal(
            constraint.key()
                + ".where selects no rows: "
                + constraint.reading().where().orElse("")
                + ". Check the spelling and the letter case of its values");
      }
      Map<String, Bounds> listed =
          constraint
              .limits()
              .map(source -> read(constraint, source, context.open(source)))
              .orElseGet(HashMap::new);
      for (int g = 0; g < groups.size(); g++) {
        Bounds own = listed.remove(Tallies.spelling(groups.get(g)));
        Bounds bounds =
            own == null
                ? new Bounds(groups.get(g), constraint.atLeast(), constraint.atMost())
                : own;
        if (own == null && Double.isInfinite(bounds.lower()) && Double.isInfinite(bounds.upper())) {
          throw new Refusal(
              constraint.key()
                  + ".limits has no row for "
                  + Names.brief(constraint.name(groups.get(g)))
                  + ": add one, or give the constraint an at-most or an at-least for such groups");
        }
        limits.addAll(ofGroup(constraint, choices, c, g, bounds));
      }
      warnOfUnused(constraint, listed.values(), context.listener());
    }
    return limits;
  }

  private static void warnOfUnused(
      AllocationSpec.Constraint constraint, Collection<Bounds> unused, Listener listener) {
    List<String> needy =
        unused.stream()
            .filter(bounds -> bounds.lower() > 0)
            .map(bounds -> constraint.name(bounds.group()))
            .sorted()
            .toList();
    if (!needy.isEmpty()) {
      listener.warn(
          constraint.key()
              + ".limits gives a lower bound to "
              + needy.size()
              + " group(s) that have no rows, such as '"
              + Names.brief(needy.get(0))
              + "'. They get nothing, and their bounds are left out");
    }
  }

  private static List<Limit> ofGroup(
      AllocationSpec.Constraint constraint, ChoiceTable choices, int c, int g, Bounds bounds) {
    String name = constraint.name(choices.tallies().groups(c).get(g));
    String key = constraint.key() + ": " + name;
    Census census = choices.census();
    int sum = choices.tallies().ofSum(c, g);
    double norm = Math.sqrt(census.squares[sum]);
    if (constraint.reading().per().isEmpty()) {
      return Stream.of(
              new Limit(
                  key, name, sum, -1, 0, bounds.lower(), bounds.upper(), census.rows[sum], norm))
          .filter(limit -> !limit.sides().isEmpty())
          .toList();
    }
    int per = choices.tallies().ofPer(c, g);
    List<Limit> sides = new ArrayList<>();
    for (boolean atMost : new boolean[] {false, true}) {
      double ratio = atMost ? bounds.upper() : bounds.lower();
      if (Double.isFinite(ratio)) {
        sides.add(
            new Limit(
                key + (atMost ? ", at most" : ", at least"),
                name,
                sum,
                per,
                ratio,
                atMost ? Double.NEGATIVE_INFINITY : 0,
                atMost ? 0 : Double.POSITIVE_INFINITY,
                census.rows[sum],
                norm + Math.abs(ratio) * Math.sqrt(census.squares[per])));
      }
    }
    return sides;
  }

  /** By the groups' spellings. A bound that a row lacks is the constraint's own. */
  private static Map<String, Bounds> read(
      AllocationSpec.Constraint constraint, Source source, Table table) {
    List<String> by =
        constraint.reading().by().stream()
            .map(name -> Names.column(source.key(), name, table.schema()))
            .toList();
    Optional<String> lower = Names.optionalColumn(LOWER, table.schema());
    Optional<String> upper = Names.optionalColumn(UPPER, table.schema());
    List<String> bounds = Stream.concat(lower.stream(), upper.stream()).toList();
    if (bounds.isEmpty()) {
      throw new Refusal(
          source.key() + " needs a column named lower or upper, with each group's bound");
    }
    Map<String, Bounds> listed = new HashMap<>();
    for (Bounds own :
        Records.collect(
            table.withBounds(Set.copyOf(bounds)),
            source.key(),
            Stream.concat(by.stream(), bounds.stream()).toList(),
            Set.copyOf(by),
            new Records.Most(10 * Tallies.MAX_GROUPS, ""),
            new ReadBounds(
                by,
                lower.orElse(""),
                upper.orElse(""),
                constraint.atLeast(),
                constraint.atMost()))) {
      if (listed.put(Tallies.spelling(own.group()), own) != null) {
        throw new Refusal(
            source.key()
                + " has two rows for "
                + Names.brief(constraint.name(own.group()))
                + ": keep one");
      }
    }
    return listed;
  }

  private record ReadBounds(
      List<String> by, String lower, String upper, double atLeast, double atMost)
      implements Records.Reader<Bounds> {
    @Override
    public Bounds read(Records.Cells cells) {
      double low = cells.bound(lower, Double.NEGATIVE_INFINITY);
      double high = cells.bound(upper, Double.POSITIVE_INFINITY);
      Bounds own =
          new Bounds(
              by.stream().map(cells::text).toList(),
              Double.isFinite(low) ? low : atLeast,
              Double.isFinite(high) ? high : atMost);
      if (own.lower() > own.upper()) {
        throw cells.refuse(
            Double.isFinite(low) ? lower : upper,
            "the lower bound is above the upper one: correct it");
      }
      return own;
    }
  }
}
