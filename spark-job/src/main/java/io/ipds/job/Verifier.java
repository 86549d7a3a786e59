package io.ipds.job;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.output.ResultSummary;
import io.ipds.solver.Candidate;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.Status;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Checks an output folder against its data. Of result.json only the job is believed. The written
 * answer is evaluated on all of the data, and a new bound is proved by solving on from it.
 */
public final class Verifier {
  /** One claim of result.json, with what was found. */
  public record Check(boolean holds, String finding) {}

  private final List<Check> checks = new ArrayList<>();
  private final JsonNode claimed;
  private final Settings settings;

  private Verifier(JsonNode claimed, Settings settings) {
    this.claimed = claimed;
    this.settings = settings;
  }

  public static List<Check> run(JobContext context, Folder output, List<ProblemType> types) {
    JsonNode claimed = Json.read(output, ResultFile.NAME);
    Status status = ResultFile.status(claimed);
    if (status == Status.SAMPLED) {
      throw new Refusal(
          output + " holds a sampled result, which claims no proof, so there is nothing to verify");
    }
    Job job = Job.recorded(output, claimed, types);
    Settings asked = job.settings();
    Settings strict =
        Settings.defaults()
            .withTolerance(asked.tolerance() / 10)
            .withAbsoluteTolerance(asked.absoluteTolerance() / 10)
            .withMaxPasses(1000 + 10 * Math.min(1e6, claimed.path("passes").asDouble()));
    Verifier verify = new Verifier(claimed, asked);
    SolveResult fresh;
    try (LoadedProblem loaded = job.problem().load(context, asked.placement())) {
      Optional<Folder> written = Optional.of(output).filter(folder -> status != Status.INFEASIBLE);
      try {
        written.flatMap(loaded::flaw).ifPresent(flaw -> verify.add(false, flaw));
      } catch (Refusal unreadable) {
        return List.of(new Check(false, String.valueOf(unreadable.getMessage())));
      }
      try (Answer answer =
          loaded.solve(SolveContext.start(strict, context.listener(), Checkpoints.NONE), written)) {
        fresh = answer.result();
      }
    }
    if (status == Status.INFEASIBLE) {
      verify.add(
          fresh.status() == Status.INFEASIBLE,
          "solved afresh, the job ends " + fresh.status().label());
    } else {
      verify.compare(fresh, status);
    }
    return verify.checks;
  }

  private void add(boolean holds, String finding) {
    checks.add(new Check(holds, finding));
  }

  private static String shown(double value) {
    return ResultSummary.number(value, 10);
  }

  private void compare(SolveResult fresh, Status status) {
    Candidate written = fresh.start();
    // The solver minimises, so a maximum's figures are turned around.
    double sign = claimed.has("upperBound") ? -1 : 1;
    double objective = sign * Json.number(claimed.path("objective"));
    double bound = sign * Json.number(claimed.path(sign < 0 ? "upperBound" : "lowerBound"));
    double violation = Json.number(claimed.path("maxViolation"));
    double allowed = settings.allowed(written.objective());
    double rounding = Math.max(1e-9 * Math.abs(objective), allowed / 10);
    add(
        Math.abs(written.objective() - objective) <= rounding,
        "the objective is "
            + shown(sign * written.objective())
            + "; result.json says "
            + shown(sign * objective));
    add(
        written.violation() <= violation * 1.001 || written.excess() <= 1,
        "the largest violation is "
            + shown(written.violation())
            + "; result.json says "
            + shown(violation));
    add(
        Double.isNaN(bound) || bound <= fresh.lowerBound() + 2 * rounding,
        "the bound proved afresh is "
            + shown(sign * fresh.lowerBound())
            + "; result.json says "
            + shown(sign * bound));
    if (status == Status.OPTIMAL) {
      // The fresh run's tolerances are a tenth of the job's, and its bound may be that much short.
      add(
          written.excess() <= 10.001
              && Math.abs(written.objective() - fresh.lowerBound()) <= allowed + 2 * rounding,
          "optimal needs every constraint met and a gap within "
              + ResultSummary.number(allowed, 2)
              + "; the gap is "
              + ResultSummary.number(written.objective() - fresh.lowerBound(), 2));
    }
  }
}
