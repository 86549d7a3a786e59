package io.ipds.job;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import io.ipds.data.Names;
import io.ipds.engine.Causes;
import io.ipds.engine.files.LocalFiles;
import io.ipds.engine.files.Locations;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.MultiplierFiles;
import io.ipds.output.ResultFile;
import io.ipds.output.ResultSummary;
import io.ipds.problems.ConstraintValue;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalDouble;
import java.util.function.DoubleSupplier;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;

/** The checks of one output folder, to which its kind of problem adds its own. */
public final class Audit {
  /** One claim of the folder, with what was found. */
  public record Check(boolean holds, String finding) {}

  private final JobContext context;
  private final Folder output;
  private final JsonNode claimed;
  private final Settings settings;
  private boolean hasRay;
  private OptionalDouble provedBound = OptionalDouble.empty();
  private double radiusLimit = Double.POSITIVE_INFINITY;
  private DoubleSupplier boundWithinRadius = () -> Double.NEGATIVE_INFINITY;
  private final List<Check> checks = new ArrayList<>();

  Audit(JobContext context, Folder output, JsonNode claimed, Settings settings) {
    this.context = context;
    this.output = output;
    this.claimed = claimed;
    this.settings = settings;
  }

  /** Records that the folder's ray has been proved again. */
  public void confirmRay() {
    hasRay = true;
  }

  /**
   * Records the bound that the folder's own multipliers prove on the minimum. No solve is then
   * needed.
   */
  public void proveBound(double bound) {
    provedBound = OptionalDouble.of(bound);
  }

  OptionalDouble provedBound() {
    return provedBound;
  }

  boolean hasRay() {
    return hasRay;
  }

  /** That of the stated bound; infinite if it is stated for every point. */
  public double radius() {
    double radius = Json.number(claimed.path("radius"));
    return Double.isNaN(radius) ? Double.POSITIVE_INFINITY : radius;
  }

  /**
   * Takes the radius that a solve would state at the answer. A bound that claims to reach much
   * farther counts only if it is proved afresh for every point.
   */
  public void limitRadius(double atAnswer) {
    // The point that proved the bound is near the answer, but need not be it.
    radiusLimit = 10 * atAnswer;
  }

  /**
   * Offers a proof that looks no farther than the stated radius. A fresh solve does, and may find a
   * better answer there, which an earlier release missed without claiming anything false.
   */
  public void offerProofWithinRadius(DoubleSupplier bound) {
    boundWithinRadius = bound;
  }

  /** Minus infinity if no such proof was offered. */
  double proveWithinRadius() {
    return Double.isFinite(radius()) ? boundWithinRadius.getAsDouble() : Double.NEGATIVE_INFINITY;
  }

  double radiusLimit() {
    return radiusLimit;
  }

  public Folder output() {
    return output;
  }

  /** result.json. */
  public JsonNode claimed() {
    return claimed;
  }

  /** The job's tolerances and placement, without its limits. */
  public Settings settings() {
    return settings;
  }

  List<Check> checks() {
    return checks;
  }

  public void add(boolean holds, String finding) {
    checks.add(new Check(holds, finding));
  }

  /** For a claim that is true as it was worded, but misleads. */
  public void warn(String message) {
    context.listener().warn(message);
  }

  /** Adds a check only if it fails. */
  public void require(boolean holds, String otherwise) {
    if (!holds) {
      add(false, otherwise);
    }
  }

  /** Whether two evaluations of one number agree, as far as the rounding of either allows. */
  public boolean agree(double found, double stated) {
    return Math.abs(found - stated)
        <= Math.max(1e-9 * Math.abs(found), settings.absoluteTolerance());
  }

  /**
   * Checks the field of result.json at a JSON pointer against what it should be. It may have more
   * fields than that.
   */
  public void compare(String pointer, JsonNode found) {
    Optional<String> difference = difference(pointer, found, claimed.at(pointer));
    add(
        difference.isEmpty(),
        difference.orElse("result.json is right about " + pointer.substring(1)));
  }

  private Optional<String> difference(String pointer, JsonNode found, JsonNode stated) {
    if (found.isObject()) {
      return Json.fields(found).entrySet().stream()
          .flatMap(
              field ->
                  difference(
                      pointer + "/" + field.getKey(), field.getValue(), stated.path(field.getKey()))
                      .stream())
          .findFirst();
    }
    if (found.isArray()) {
      return stated.isArray() && found.size() == stated.size()
          ? IntStream.range(0, found.size())
              .boxed()
              .flatMap(i -> difference(pointer + "/" + i, found.get(i), stated.get(i)).stream())
              .findFirst()
          : Optional.of(
              pointer.substring(1)
                  + " has "
                  + found.size()
                  + " entries; result.json has "
                  + stated.size());
    }
    boolean same =
        found.isNumber() ? agree(found.doubleValue(), Json.number(stated)) : found.equals(stated);
    return same
        ? Optional.empty()
        : Optional.of(
            pointer.substring(1)
                + " is "
                + Names.brief(found.toString())
                + "; result.json says "
                + (stated.isMissingNode() ? "nothing" : Names.brief(stated.toString())));
  }

  /** Checks the list of constraints against all of them. */
  public void compareConstraints(List<ConstraintValue> all) {
    compareConstraints(all, UnaryOperator.identity());
  }

  /** The same, where the kind of problem adds fields of its own to the list's entries. */
  public void compareConstraints(List<ConstraintValue> all, UnaryOperator<ArrayNode> completed) {
    require(
        claimed.path("constraintCount").asLong(-1) == all.size(),
        "there are "
            + all.size()
            + " constraints; result.json says "
            + claimed.path("constraintCount"));
    compare("/constraints", completed.apply(ResultFile.constraints(all)));
  }

  /**
   * Checks that the stored multipliers prove the stated bound, given what they are found to prove.
   */
  public void compareBoundOfMultipliers(double proved, double stated) {
    add(
        Double.isNaN(stated) || stated <= proved + settings.allowed(stated),
        "the stored multipliers prove the bound "
            + ResultSummary.number(proved, 10)
            + "; result.json says "
            + ResultSummary.number(stated, 10));
  }

  /** multipliers/ as a table; refused if it is missing or unreadable. */
  public Dataset<Row> multipliers() {
    Folder folder = output.child(MultiplierFiles.NAME);
    try {
      return context
          .spark()
          .session()
          .read()
          .options(
              LocalFiles.isNeededFor(folder.location())
                  ? LocalFiles.SETTINGS
                  : Map.<String, String>of())
          .parquet(
              folder.list().stream()
                  .filter(name -> name.endsWith(".parquet"))
                  .map(name -> Locations.escaped(folder.child(name).location()))
                  .toArray(String[]::new));
    } catch (Exception e) { // Scala throws checked exceptions undeclared.
      throw new Refusal(folder + " is missing or cannot be read: " + Causes.describe(e));
    }
  }

  /** The written answer as the first point of a solve that goes no further. */
  public Answer evaluateByOneStep(LoadedProblem loaded) {
    return loaded.solve(SolveContext.start(settings.withMaxPasses(1)), Optional.of(output));
  }
}
