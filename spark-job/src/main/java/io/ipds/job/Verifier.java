package io.ipds.job;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Doubles;
import io.ipds.output.CsvFile;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.ResultSummary;
import io.ipds.output.StateFile;
import io.ipds.output.report.Report;
import io.ipds.solver.Candidate;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Judge;
import io.ipds.solver.Refusal;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.util.List;
import java.util.Optional;

/**
 * Checks an output folder against its data. Of result.json only the job is believed. The written
 * answer is evaluated on all of the data, a new bound is proved by solving on from it, and the
 * status is put to the same {@link Judge} as in a solve.
 */
public final class Verifier {
  /** Only the result.json of {@code evaluate} has this field, which names the model's folder. */
  public static final String EVALUATED_MODEL = "evaluatedModel";

  private final JobContext context;
  private final LoadedProblem loaded;
  private final Audit audit;
  private final JsonNode claimed;

  private Verifier(JobContext context, LoadedProblem loaded, Audit audit) {
    this.context = context;
    this.loaded = loaded;
    this.audit = audit;
    claimed = audit.claimed();
  }

  public static List<Audit.Check> run(
      JobContext context, Folder output, List<String> settings, List<ProblemType> types) {
    JsonNode claimed = Json.read(output, ResultFile.NAME);
    if (claimed.has(EVALUATED_MODEL)) {
      throw new Refusal(
          output
              + " holds an evaluation, which claims no proof: name the output folder of a solve");
    }
    Status status = ResultFile.status(claimed);
    if (status == Status.SAMPLED) {
      throw new Refusal(
          output + " holds a sampled result, which claims no proof, so there is nothing to verify");
    }
    Job job = Job.recorded(output, claimed, settings, types);
    job.warnings().forEach(context.listener()::warn);
    Settings asked = job.settings();
    Settings unlimited =
        Settings.defaults()
            .withPlacement(asked.placement())
            .withSeed(asked.seed())
            .withTolerance(asked.tolerance())
            .withAbsoluteTolerance(asked.absoluteTolerance())
            .withMaxPasses(1000 + 10 * Doubles.clip(claimed.path("passes").asDouble(), 0, 1e6));
    Audit audit = new Audit(context, output, claimed, unlimited);
    try (LoadedProblem loaded = job.problem().asSolved(output, claimed).load(context, asked)) {
      Verifier verifier = new Verifier(context, loaded, audit);
      verifier.checkCommonParts(status);
      if (status == Status.INFEASIBLE) {
        verifier.checkConflict(job);
      } else {
        verifier.checkAnswer(status);
      }
    }
    return audit.checks();
  }

  private void checkCommonParts(Status status) {
    audit.require(status != Status.FAILED, "result.json has no status that a solve gives");
    for (String name : List.of(Report.NAME, CsvFile.TRACE)) {
      audit.require(audit.output().has(name), name + " is missing");
    }
    if (audit.output().has(Report.NAME)) {
      audit.require(
          Report.statesStatus(audit.output().text(Report.NAME), status),
          Report.NAME + " does not state the status of result.json");
    }
    ObjectNode facts = (ObjectNode) Json.tree(loaded.factsAsDefinedIn(claimed));
    // These depend on the release and the machine.
    facts.remove(List.of("cachedBytes", "leastEigenvalueAtLeast"));
    audit.compare("/data", facts);
  }

  private SolveResult solve(Settings settings, Optional<Folder> start) {
    try (Answer answer =
        loaded.solve(SolveContext.start(settings, context.listener(), Checkpoints.NONE), start)) {
      return answer.result();
    }
  }

  private void checkConflict(Job job) {
    SolveResult fresh = solve(audit.settings(), Optional.empty());
    audit.add(
        fresh.status() == Status.INFEASIBLE,
        "solved afresh, the job ends " + fresh.status().label());
    List<String> listed = Json.strings(claimed.at("/conflict/constraints"));
    // Another start, method or release may rightly come upon another of several conflicts.
    boolean repeated =
        job.warmStart().isEmpty()
            && !claimed.has(JobSolver.STARTED_FROM)
            && !claimed.has("crossValidation")
            && !claimed.path("resumed").asBoolean()
            && !Route.needsOuterLoop(job.settings())
            && claimed.at("/conflict/radius").isNull();
    fresh
        .conflict()
        .ifPresent(
            conflict ->
                audit.add(
                    repeated ? listed.containsAll(conflict.names()) : !listed.isEmpty(),
                    "the conflict found afresh has "
                        + conflict.names().size()
                        + " constraints, of which result.json lists "
                        + conflict.names().stream().filter(listed::contains).count()));
  }

  private void checkAnswer(Status status) {
    Candidate written;
    try {
      audit.output().require(StateFile.NAME);
      written = loaded.audit(audit);
    } catch (Refusal noAnswer) {
      audit.add(false, String.valueOf(noAnswer.getMessage()));
      return;
    }
    // The solver minimises, so a maximum's figures are turned around.
    double sign = loaded.maximises() ? -1 : 1;
    double objective = sign * Json.number(claimed.path("objective"));
    double bound = sign * Json.number(claimed.path(sign < 0 ? "upperBound" : "lowerBound"));
    audit.require(
        Double.isNaN(Json.number(claimed.path(sign < 0 ? "lowerBound" : "upperBound"))),
        "result.json has a bound on the wrong side of the objective");
    Settings settings = audit.settings();
    double slack =
        Math.max(1e-9 * Math.abs(written.objective()), settings.allowed(written.objective()) / 10);
    audit.add(
        Math.abs(written.objective() - objective) <= slack + written.objectiveError(),
        stated("the objective is", sign * written.objective(), sign * objective));
    double gap = Json.number(claimed.path("gap"));
    audit.require(
        Double.isNaN(bound)
            ? Double.isNaN(gap)
            : Math.abs(gap - (objective - bound)) <= Math.ulp(objective) + Math.ulp(bound),
        stated("the objective and the bound differ by", objective - bound, gap));
    checkViolation(written);

    audit.require(
        Judge.isFarEnough(audit.radius(), written.x()),
        "the radius is not 100 times the answer's norm");
    if (status == Status.UNBOUNDED) {
      audit.add(
          written.feasible() && audit.hasRay(),
          "unbounded needs a feasible point, and a ray that is proved");
    }
    if (status == Status.FEASIBLE) {
      audit.add(
          written.feasible(),
          written.feasible()
              ? "every constraint is met, and every rate exactly"
              : "feasible needs every constraint met, and every rate exactly");
    }
    if (audit.provedBound().isPresent()) {
      double proved = audit.provedBound().getAsDouble();
      audit.add(
          bound <= proved + 1e-12 * Math.abs(proved),
          stated("the stored prices prove the bound", sign * proved, sign * bound));
      checkOptimal(status, written, bound, proved);
    } else if (status == Status.OPTIMAL || !Double.isNaN(bound)) {
      checkBound(status, written, bound, slack);
    }
  }

  /** {@code bound} is that of the minimisation. */
  private void checkBound(Status status, Candidate written, double bound, double slack) {
    Settings settings = audit.settings();
    double sign = loaded.maximises() ? -1 : 1;
    SolveResult fresh =
        solve(
            settings
                .withTolerance(settings.tolerance() / 10)
                .withAbsoluteTolerance(settings.absoluteTolerance() / 10),
            Optional.of(audit.output()));
    if (bound > fresh.lowerBound() + 2 * slack) {
      // Where the problem is too hard to finish, a start from the answer can do worse than the
      // job's own did.
      SolveResult repeated = solve(settings, Optional.empty());
      fresh = repeated.lowerBound() > fresh.lowerBound() ? repeated : fresh;
    }
    // The fresh solve's tolerances are a tenth of the job's, and its bound may be that much short.
    double proved = fresh.lowerBound();
    if (bound > proved + 2 * slack) {
      proved = Math.max(proved, audit.proveWithinRadius());
      if (bound <= proved + 2 * slack) {
        warnOfBetterAnswer(fresh, bound);
      }
    }
    audit.add(
        Double.isNaN(bound) || bound <= proved + 2 * slack || fresh.status() == Status.INFEASIBLE,
        stated("the bound proved afresh is", sign * proved, sign * bound));
    if (!Double.isNaN(bound)) {
      checkReach(fresh);
    }
    checkOptimal(status, written, bound, fresh.lowerBound());
  }

  private void checkOptimal(Status status, Candidate written, double bound, double proved) {
    Settings settings = audit.settings();
    if (status == Status.OPTIMAL) {
      audit.add(
          Judge.isOptimal(settings, written, bound) || Judge.isOptimal(settings, written, proved),
          "optimal needs every constraint met and a gap within "
              + ResultSummary.number(settings.allowed(written.objective()), 2)
              + "; the gap is "
              + ResultSummary.number(written.objective() - bound, 2));
    }
  }

  /** For a bound that holds within its radius, but which a fresh solve does not reach. */
  private void warnOfBetterAnswer(SolveResult fresh, double bound) {
    boolean isUnbounded = fresh.status() == Status.UNBOUNDED;
    double objective = fresh.answer().objective();
    if (isUnbounded || (fresh.answer().feasible() && objective < bound)) {
      context
          .listener()
          .warn(
              "the bound holds only within its radius, and beyond that "
                  + (isUnbounded
                      ? "the objective improves without end"
                      : "lies an answer with the objective "
                          + ResultSummary.number(loaded.maximises() ? -objective : objective, 6))
                  + ": solve the job again");
    }
  }

  /** Checks that the bound is not claimed for more points than it is proved for. */
  private void checkReach(SolveResult fresh) {
    audit.require(
        audit.radius() <= audit.radiusLimit() || Double.isInfinite(fresh.radius()),
        "the bound proved afresh holds within a radius of "
            + ResultSummary.number(fresh.radius(), 2)
            + "; result.json claims it "
            + (Double.isInfinite(audit.radius())
                ? "for every point"
                : "within " + ResultSummary.number(audit.radius(), 2)));
  }

  private void checkViolation(Candidate written) {
    double violation = Json.number(claimed.path("maxViolation"));
    // Far below what the tolerances allow, a violation is rounding, which differs between releases.
    double negligible = written.excess() > 0 ? 0.01 * written.violation() / written.excess() : 0;
    boolean agrees =
        Double.isFinite(written.violation())
            ? Math.abs(written.violation() - violation)
                <= Math.max(
                    Math.max(1e-3 * written.violation(), negligible),
                    audit.settings().absoluteTolerance())
            : Double.isNaN(violation);
    audit.add(agrees, stated("the largest violation is", written.violation(), violation));
  }

  private static String stated(String what, double found, double claimed) {
    return what
        + " "
        + ResultSummary.number(found, 10)
        + "; result.json says "
        + ResultSummary.number(claimed, 10);
  }
}
