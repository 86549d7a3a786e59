package io.ipds.problems.learning.terms;

import io.ipds.data.Names;
import io.ipds.engine.Shards;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.loss.KinkedLoss;
import io.ipds.problems.learning.rows.Block;
import io.ipds.problems.learning.rows.DataStatistics;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.problems.learning.spec.Terms;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the terms that a job asks for, beyond the columns as they stand. */
public final class TermChoice {
  /**
   * The coefficients that the pairs may bring a model to. A dense Hessian of so many is factored in
   * under a second.
   */
  private static final int COEFFICIENTS = 2400;

  /** Each class may have this many, however many classes there are. */
  private static final int LEAST_COEFFICIENTS = 200;

  /** The share of those that the curves may take. */
  private static final double SHARE_OF_CURVES = 0.5;

  /** Pairs get this share even where the levels of text columns have taken it. */
  private static final double LEAST_SHARE_OF_PAIRS = 0.2;

  /** The steps before the pairs, and those at the end, which take in the held-out rows too. */
  private static final int FIRST_STEPS = 8;

  private static final int LAST_STEPS = 3;

  /** Loaded rows, and the number of the objective's selection among theirs. */
  public record Rows(Shards<Block> blocks, DataStatistics statistics, int objective) {}

  private final Rows rows;
  private final DataStatistics statistics;
  private final LearningSpec spec;
  private final Terms terms;
  private final Listener listener;

  /** With the terms for empty cells. */
  private final Inputs columns;

  /** Under {@code withEmptyCells}, each column that has such cells gets a term for them. */
  public TermChoice(Rows rows, LearningSpec spec, boolean withEmptyCells, Listener listener) {
    this.rows = rows;
    this.spec = spec;
    this.listener = listener;
    statistics = rows.statistics();
    terms = spec.terms();
    Inputs read = statistics.inputs();
    Stream<String> withGaps =
        Stream.concat(
            IntStream.range(0, read.numeric().size())
                .filter(j -> statistics.numeric(j).count() < statistics.rows())
                .mapToObj(read.numeric()::get),
            IntStream.range(0, read.text().size())
                .filter(j -> !statistics.isTextComplete(j))
                .mapToObj(read.text()::get));
    columns =
        read.with(
            withGaps
                .filter(name -> withEmptyCells)
                .<Term.Declared>map(name -> EmptyCell.of(name, read))
                .toList());
  }

  public ChosenTerms choose(long seed) {
    if (!terms.needTrials()) {
      return new ChosenTerms(withStatedSplines(), Optional.empty());
    }
    List<List<String>> listed =
        IntStream.range(0, terms.pairs().size()).mapToObj(this::listedPair).toList();
    Inputs tried =
        columns.withMore(
            columns.dates().stream()
                .filter(name -> terms.auto() && !spec.isBounded(name))
                .flatMap(
                    name ->
                        Arrays.stream(DatePart.Part.values())
                            .map(part -> DatePart.of(name, part, columns)))
                .toList());
    try (TrialSample sample = new TrialSample(rows, spec.loss(), tried, seed)) {
      TrialLoss loss = TrialLoss.of(spec.loss(), sample, statistics);
      Trial trial = new Trial(sample, loss, spec, statistics);
      if (!trial.canLearn()) {
        listener.warn("no terms were chosen, since the rows are too few or their labels all alike");
        return new ChosenTerms(
            withStatedSplines(),
            Optional.of(new ChosenTerms.Trials(spec.l2(), sample.rows, trial.passes(), 0)));
      }
      listener.note("choosing the terms, on " + sample.rows + " rows");
      return fromTrials(trial, tried, listed, loss.penaltyFactor());
    }
  }

  private Inputs withStatedSplines() {
    return columns.withMore(
        Knots.of(terms.splines(), Knots.usualPieces(statistics.rows()), rows.blocks(), statistics));
  }

  private List<String> listedPair(int k) {
    String key = Terms.INTERACTIONS + "[" + k + "]";
    List<String> known =
        Stream.concat(columns.numeric().stream(), columns.text().stream()).toList();
    return terms.pairs().get(k).stream()
        .map(
            name -> {
              String column =
                  Names.find(name, known)
                      .orElseThrow(
                          () ->
                              new Refusal(
                                  key
                                      + ": '"
                                      + Names.brief(name)
                                      + "' is no numeric or text feature of this job. "
                                      + Names.suggestion(name, known)));
              if (spec.isBounded(column)) {
                throw new Refusal(
                    key
                        + ": '"
                        + Names.brief(column)
                        + "' is monotone or has a bound on its coefficient, which a pair could undo: remove the pair, or that");
              }
              return column;
            })
        .toList();
  }

  private ChosenTerms fromTrials(
      Trial trial, Inputs tried, List<List<String>> listed, double penaltyFactor) {
    int coefficients = coefficients();
    OwnTerms own =
        new OwnTerms(trial, tried, spec, statistics, (int) (SHARE_OF_CURVES * coefficients));
    trial.improve(trial.sample.fitWeight, FIRST_STEPS);
    int taken =
        own.coefficientsBesidesPieces()
            + own.splines().stream().mapToInt(spline -> spline.knots().size()).sum();
    List<PairSearch.Found> pairs =
        pairs(
            trial,
            own,
            listed,
            Math.max(coefficients - taken, (int) (LEAST_SHARE_OF_PAIRS * coefficients)));
    double heldOut = trial.heldOutShare();
    trial.improve(trial.sample.weight, LAST_STEPS);

    List<Spline> splines = own.splines();
    Set<String> paired =
        pairs.stream()
            .flatMap(pair -> Stream.of(pair.first().name(), pair.second().name()))
            .collect(Collectors.toSet());
    Inputs inputs =
        terms.auto() ? columns.with(own.declared(paired)).withMore(splines) : withStatedSplines();
    Map<String, Double> deviations = terms.auto() ? own.deviations(splines) : new TreeMap<>();
    for (PairSearch.Found found : pairs) {
      Pair pair =
          new Pair(
              inputs.unusedName(found.first().name() + " x " + found.second().name()),
              found.first(),
              found.second());
      inputs = inputs.withMore(List.of(pair));
      deviations.put(pair.name(), found.term().prior().deviation);
    }
    // Under this l2, a coefficient of scale 1 has a prior of the score's unit.
    double l2 =
        rounded(
            penaltyFactor
                * trial.dispersionOfAllRows()
                / Doubles.sum(trial.sample.weight)
                / (trial.unit * trial.unit));
    // Pairs that join the job's own terms get the penalty that they need under the job's own l2.
    double factor = (terms.auto() || spec.l2() == 0 ? 1 : Math.sqrt(spec.l2() / l2)) / trial.unit;
    deviations.replaceAll((key, deviation) -> rounded(factor * deviation));
    return new ChosenTerms(
        inputs.withScales(deviations),
        Optional.of(new ChosenTerms.Trials(l2, trial.sample.rows, trial.passes(), heldOut)));
  }

  /**
   * For one score. A loss with straight parts, or row multipliers, takes many more of Newton's
   * steps, and so gets half.
   */
  private int coefficients() {
    boolean isSlow =
        spec.risk().isPresent()
            || (spec.loss().isOfResidual() && Double.isFinite(spec.loss().maxSlope()))
            || spec.loss() instanceof KinkedLoss;
    return Math.max(
        LEAST_COEFFICIENTS,
        COEFFICIENTS / Math.max(1, statistics.allClasses().size()) / (isSlow ? 2 : 1));
  }

  private List<PairSearch.Found> pairs(
      Trial trial, OwnTerms own, List<List<String>> listed, int cells) {
    List<FineAxis> axes =
        own.axes().stream().filter(fine -> !spec.isBounded(fine.axis().source())).toList();
    List<String> names = axes.stream().map(fine -> fine.axis().name()).toList();
    PairSearch search = new PairSearch(trial, axes, cells);
    listed.stream()
        .filter(pair -> !names.containsAll(pair))
        .forEach(
            pair ->
                listener.warn(
                    "the pair "
                        + Names.brief(pair.toString())
                        + " is left out, since one of its features does not vary"));
    search.include(
        listed.stream()
            .filter(names::containsAll)
            .map(pair -> pair.stream().mapToInt(names::indexOf).toArray())
            .toList());
    if (terms.searchesPairs()) {
      search.search();
    }
    return search.found();
  }

  /** To three digits, which is all that the trials can tell. */
  private static double rounded(double value) {
    return new BigDecimal(value).round(new MathContext(3)).doubleValue();
  }
}
