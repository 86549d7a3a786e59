package io.ipds.problems.allocation;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.typesafe.config.ConfigFactory;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.data.text.CellText;
import io.ipds.job.JobContext;
import io.ipds.job.JobSection;
import io.ipds.linalg.Doubles;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.SharedDisk;
import io.ipds.problems.allocation.limits.PricedShares;
import io.ipds.problems.allocation.limits.Prices;
import io.ipds.problems.allocation.table.AllocationSpec;
import io.ipds.problems.allocation.table.ChoiceTable;
import io.ipds.problems.allocation.table.ChosenRows;
import io.ipds.problems.allocation.table.Tallies;
import io.ipds.solver.Listener;
import io.ipds.solver.Settings;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;

/** rule.json: the prices as {@code predict} applies them to new units. */
public final class PriceRule {
  static final String NAME = "rule.json";

  private PriceRule() {}

  static void write(Folder folder, AllocationSpec spec, Tallies tallies, Prices prices) {
    ObjectNode rule = Json.versioned().put("tieBreak", prices.tieBreak());
    ArrayNode constraints = rule.putArray("constraints");
    for (int c = 0; c < spec.constraints().size(); c++) {
      ArrayNode groups = constraints.addArray();
      for (int g = 0; g < tallies.groups(c).size(); g++) {
        ObjectNode group = groups.addObject().set("group", Json.tree(tallies.groups(c).get(g)));
        group.put("sum", prices.byTally()[tallies.ofSum(c, g)]);
        if (spec.constraints().get(c).reading().per().isPresent()) {
          group.put("per", prices.byTally()[tallies.ofPer(c, g)]);
        }
      }
    }
    Json.write(folder, NAME, rule);
  }

  /** For another table's groups. One that the rule lacks gets no price, and a warning. */
  private static Prices read(
      Folder folder, AllocationSpec spec, Tallies tallies, Listener listener) {
    JsonNode rule = Json.read(folder, NAME);
    double[] byTally = new double[tallies.count() + 1];
    for (int c = 0; c < spec.constraints().size(); c++) {
      Map<String, JsonNode> known = new HashMap<>();
      rule.path("constraints")
          .path(c)
          .forEach(group -> known.put(Tallies.spelling(Json.strings(group.path("group"))), group));
      List<String> unknown = new ArrayList<>();
      for (int g = 0; g < tallies.groups(c).size(); g++) {
        JsonNode group = known.get(Tallies.spelling(tallies.groups(c).get(g)));
        if (group == null) {
          unknown.add(spec.constraints().get(c).name(tallies.groups(c).get(g)));
        } else {
          byTally[tallies.ofSum(c, g)] = group.path("sum").asDouble();
          if (spec.constraints().get(c).reading().per().isPresent()) {
            byTally[tallies.ofPer(c, g)] = group.path("per").asDouble();
          }
        }
      }
      if (!unknown.isEmpty()) {
        listener.warn(
            unknown.size()
                + " group(s) were not in the solve, and have no price, such as '"
                + Names.brief(unknown.get(0))
                + "'");
      }
    }
    return new Prices(
        byTally,
        Doubles.of(byTally.length, t -> Math.abs(byTally[t])),
        rule.path("tieBreak").asDouble(),
        true);
  }

  /** A table of new units. */
  public record Input(Table table, Source source) {}

  public static boolean isIn(Folder output) {
    return output.has(NAME);
  }

  /**
   * Writes the rows that the units of a new table choose under the prices. No limit is enforced on
   * them.
   */
  public static void apply(
      JobContext context, Folder output, Input input, Folder target, CellText text) {
    AllocationSpec spec =
        AllocationSpec.read(
            new JobSection(
                ConfigFactory.parseString(
                    Json.read(output, ResultFile.NAME).path("job").toString()),
                "",
                output));
    Folder draft = target.parent().child("." + target.name() + "." + UUID.randomUUID());
    try (ChoiceTable choices =
        new ChoiceTable(
            context.spark(), input.table(), input.source(), spec, Settings.Placement.AUTO)) {
      SharedDisk.require(context.spark(), draft);
      Prices prices = read(output, spec, choices.tallies(), context.listener());
      ChosenRows.write(
          choices,
          new PricedShares(prices, spec.each()),
          draft,
          Names.folded(target.name()).endsWith(".csv"),
          text);
      draft.move("", target, "");
    } finally {
      draft.delete("");
    }
  }
}
