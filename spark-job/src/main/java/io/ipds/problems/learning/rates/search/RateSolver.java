package io.ipds.problems.learning.rates.search;

import io.ipds.linalg.Doubles;
import io.ipds.output.ResultSummary;
import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.LearningCertifier;
import io.ipds.problems.learning.certify.ModelEvaluation;
import io.ipds.problems.learning.evaluation.Rate;
import io.ipds.problems.learning.groups.LearningStages;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.rates.CountedRates;
import io.ipds.problems.learning.rates.CountingConflict;
import io.ipds.problems.learning.rates.ExtremeSelection;
import io.ipds.problems.learning.spec.Aim;
import io.ipds.solver.Budget;
import io.ipds.solver.Certificate;
import io.ipds.solver.Conflict;
import io.ipds.solver.Refusal;
import io.ipds.solver.Route;
import io.ipds.solver.Settings;
import io.ipds.solver.Snapshot;
import io.ipds.solver.SolveContext;
import io.ipds.solver.SolveResult;
import io.ipds.solver.StageLoop;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Solves a learning problem that counts a classifier's decisions: fits the loss alone, searches,
 * and judges the model as it is written.
 */
public final class RateSolver {
  /** The fit without the rate constraints is only a start and a yardstick. */
  private static final double ROUGH_TOLERANCE = 1e-4;

  private static final int MAX_NAMED = 3;

  /**
   * How it ended.
   *
   * @param multipliers the convex constraints' and the rates', by their keys
   */
  public record Solved(
      SolveResult result,
      ModelEvaluation written,
      Map<String, Double> multipliers,
      Findings findings) {}

  /**
   * What result.json says of the search.
   *
   * @param unconstrainedError of the plain fit, which minimises the loss without the rate
   *     constraints
   * @param unconstrainedObjective the value of the aim under that fit; NaN if it has none
   * @param confidence the fields that describe the test, if there was one
   */
  public record Findings(
      double unconstrainedError, double unconstrainedObjective, Map<String, Object> confidence) {}

  private final LearningProblem problem;
  private final SolveContext context;

  /** The user's, with the only schedule and method that the search has. */
  private final Settings settings;

  /** The search leaves two passes for the tests of {@code confidence}. */
  private final Budget searchBudget;

  private final Certificate certificate;
  private final StageLoop loop;

  public RateSolver(LearningProblem problem, SolveContext context) {
    this.problem = problem;
    this.context = context;
    settings =
        context
            .settings()
            .withSchedule(Settings.Rule.ADAPTIVE)
            .withMethod(Settings.Method.DETERMINISTIC);
    searchBudget = context.budget().sparing(problem.spec().confidence().isPresent() ? 2 : 0);
    certificate = Certificate.ofFeasibility(context.settings());
    loop = new StageLoop(context, certificate);
  }

  /**
   * {@code warm} is an earlier model in this problem's coordinates, and {@code warmPrices} has its
   * prices by their keys.
   */
  public Solved solve(Optional<Snapshot> warm, Map<String, Double> warmPrices) {
    if (Route.needsOuterLoop(context.settings())) {
      context
          .listener()
          .warn(
              "rates and costs are always solved by solver.schedule = adaptive and solver.method = deterministic");
    }
    if (problem.spec().confidence().isEmpty()) {
      return solve(problem, warm, warmPrices, Optional.empty());
    }
    if (warm.isPresent()) {
      context
          .listener()
          .warn(
              "solver.warm-start is not used with confidence, since the earlier model may have seen the rows of the test");
    }
    try (ConfidentSearch confident = new ConfidentSearch(problem, context)) {
      return solve(confident.fitted(), Optional.empty(), Map.of(), Optional.of(confident));
    }
  }

  /**
   * Searches on the rows of {@code fitted}, which are fewer than the problem's if some are kept for
   * a test.
   */
  private Solved solve(
      LearningProblem fitted,
      Optional<Snapshot> warm,
      Map<String, Double> warmPrices,
      Optional<ConfidentSearch> confident) {
    SolveResult plain = withoutRates(fitted, warm);
    RateSearch search =
        new RateSearch(
            fitted, context.with(settings, searchBudget), loop, certificate, plain.answer().x());
    Aim aim = fitted.spec().aim();
    RateSums ofPlain = search.plain().sums();
    requireRowsOf(aim, ofPlain);
    // A conflict among some of the rows says nothing about all of them.
    conflict(plain.conflict().filter(found -> confident.isEmpty()), search)
        .ifPresent(certificate::prove);
    List<String> keys = priceKeys(fitted, search.target().terms());
    ConfidentSearch.Tested found;
    if (certificate.conflict().isPresent() || !plain.answer().feasible()) {
      found =
          new ConfidentSearch.Tested(
              List.of(problem.coefficientsOf(fitted, plain.answer().x())),
              confident.isEmpty(),
              plain.reason().orElse(""));
    } else {
      Optional<Snapshot> earlier =
          context
              .checkpoints()
              .latest()
              .filter(saved -> saved.multipliers().length == keys.size())
              .or(
                  () ->
                      warm.map(
                          start ->
                              new Snapshot(
                                  start.x(),
                                  Doubles.of(
                                      keys.size(),
                                      j ->
                                          Math.max(0, warmPrices.getOrDefault(keys.get(j), 0.0))
                                              / search.pricePerMultiplier()))));
      found = confident.map(with -> with.run(search)).orElseGet(() -> bestOf(search, earlier));
    }
    ModelEvaluation written = judge(found);
    RateModel.Duals duals = search.best().get(0).duals();
    double factor = search.pricePerMultiplier();
    Map<String, Double> prices =
        fitted
            .functions()
            .byKey(Doubles.of(duals.convex().length, j -> j == 0 ? 1 : factor * duals.convex()[j]));
    IntStream.range(0, keys.size())
        .filter(j -> duals.byCut()[j] > 0)
        .forEach(j -> prices.put(keys.get(j), factor * duals.byCut()[j]));
    return new Solved(
        loop.result(Route.RATE_SEARCH, LearningCertifier.OVERFLOW),
        written,
        prices,
        new Findings(
            ofPlain.errorRate(),
            aim.value(ofPlain.confusion(0, false)),
            confident.map(ConfidentSearch::fields).orElse(Map.of())));
  }

  /** Refuses an aim that has the same value, or none, whichever rows are selected. */
  private static void requireRowsOf(Aim aim, RateSums sums) {
    if (aim instanceof Aim.OfRate ofRate
        && !ofRate.rate().needsNoLabels()
        && ofRate.rate() != Rate.ERROR) {
      boolean positive = ofRate.rate() != Rate.FALSE_POSITIVE;
      if (sums.cell(0, positive).rows() == 0) {
        throw new Refusal(
            "objective: the "
                + aim.noun()
                + " needs "
                + (positive ? "positive" : "negative")
                + " rows, but the objective has none to fit: widen objective.where, or choose another rate");
      }
    }
    if (aim instanceof Aim.OfCost costs
        && Stream.of(false, true)
            .allMatch(
                positive ->
                    costs.of(positive).amount() == 0 || sums.cell(0, positive).rows() == 0)) {
      throw new Refusal(
          "objective: no mistake on the objective's rows costs anything: check objective.false-positive, objective.false-negative and objective.where");
    }
  }

  private SolveResult withoutRates(LearningProblem fitted, Optional<Snapshot> warm) {
    return new LearningStages(
            CertifiedFit.nested(
                fitted,
                settings.withTolerance(Math.max(ROUGH_TOLERANCE, settings.tolerance())),
                searchBudget,
                LearningOracle.ofAllRows(fitted, warm.isPresent(), searchBudget)))
        .solve(warm);
  }

  private Optional<Conflict> conflict(Optional<Conflict> ofConvex, RateSearch search) {
    if (!problem.bounds().contradiction().isEmpty()) {
      return Optional.of(new Conflict(problem.bounds().contradiction()));
    }
    return ofConvex.isPresent() || search.best().get(0).excess() == 0
        ? ofConvex
        : CountingConflict.find(problem.spec(), problem.data());
  }

  private ConfidentSearch.Tested bestOf(RateSearch search, Optional<Snapshot> earlier) {
    search.run(earlier);
    List<RateCandidates.Counted> best = search.best();
    return new ConfidentSearch.Tested(
        best.stream()
            .limit(Math.max(1, best.stream().filter(model -> model.excess() == 0).count()))
            .map(model -> problem.inOriginalUnits(model.x()))
            .toList(),
        true,
        "");
  }

  /** By cut. */
  private static List<String> priceKeys(LearningProblem fitted, RateTerms terms) {
    return IntStream.range(0, 2 * terms.size())
        .mapToObj(
            j -> {
              RateTerm term = terms.get(j / 2);
              return CountedRates.priceKey(
                  term.constraint(),
                  RateCuts.isUpper(j),
                  term.rule().nameOfGroup(fitted.data().groups().values(term.group())));
            })
        .toList();
  }

  /** The first of the models that is feasible as it is written, or else the very first. */
  private ModelEvaluation firstFeasible(List<double[]> models) {
    List<ModelEvaluation> rejected = new ArrayList<>();
    for (double[] coefficients : models) {
      if (!rejected.isEmpty()) {
        chargePass();
      }
      ModelEvaluation written =
          ModelEvaluation.of(
              problem,
              context.settings(),
              coefficients,
              problem.data().scaling().fromOriginal(coefficients));
      if (written.candidate().feasible()) {
        return written;
      }
      rejected.add(written);
    }
    return rejected.get(0);
  }

  private void chargePass() {
    long rows = problem.data().statistics().rows();
    context.budget().chargeRead(rows, rows, false, true);
  }

  /** Puts the model to write into the certificate, with what the user should know of it. */
  private ModelEvaluation judge(ConfidentSearch.Tested found) {
    if (!searchBudget.isSpent()) {
      certificate.giveUp();
    }
    ModelEvaluation written = firstFeasible(found.models());
    certificate.revise(found.passed() ? written.candidate() : written.candidate().asInfeasible());
    CountedRates rates =
        new CountedRates(problem.spec(), problem.data().groups(), written.totals());
    // Under confidence such a group stalls the run, by name.
    if (!rates.leftOut().isEmpty() && problem.spec().confidence().isEmpty()) {
      context
          .listener()
          .warn(
              "a group with no row to take its rate over is left out: "
                  + firstFew(rates.leftOut()));
    }
    List<String> notes = new ArrayList<>();
    if (!rates.missed().isEmpty()) {
      notes.add(
          "It misses "
              + firstFew(rates.missed())
              + ". Loosen a bound, merge small groups, or add features.");
    } else if (Double.isNaN(rates.aimValue())) {
      notes.add(
          "It selects none of the objective's rows, so it has no precision, and the worst possible one is stated instead. Loosen a bound.");
    } else if (rates.undecidedRows() > 0) {
      notes.add(
          rates.undecidedRows()
              + " row(s) have a score so near 0 that rounding could decide their class: centre any feature with a large offset.");
    } else if (!written.candidate().feasible()) {
      notes.add(
          "The rates hold, but a convex constraint is broken by "
              + ResultSummary.number(written.candidate().violation(), 2)
              + ".");
    } else if (found.passed()) {
      ExtremeSelection.of(written.totals().get(written.totals().size() - 1).confusion())
          .ifPresent(
              extreme -> {
                String note =
                    "The model selects "
                        + extreme.who()
                        + (problem.spec().aim().isStated()
                            ? ". "
                            : ": no model with fewer errors was found that meets the rates. ")
                        + extreme.advice(problem.spec())
                        + ".";
                context.listener().warn(note);
                notes.add(note);
              });
    }
    if (!notes.isEmpty() || !found.passed()) {
      notes.add(found.note().strip());
    }
    Optional.of(String.join(" ", notes).strip())
        .filter(note -> !note.isEmpty())
        .ifPresent(certificate::noteObstacle);
    return written;
  }

  private static String firstFew(List<String> items) {
    return String.join("; ", items.subList(0, Math.min(MAX_NAMED, items.size())))
        + (items.size() > MAX_NAMED ? "; and " + (items.size() - MAX_NAMED) + " more" : "");
  }
}
