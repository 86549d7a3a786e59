package io.ipds.problems.learning.terms;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.rows.Block;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Adds pairs to a trial, in rounds. One read of the sample ranks the pairs of the most important
 * features by the rows' slopes. The best are then taken in turn, each against what those before it
 * have left, and kept if the held-out rows agree. A pair may come again, on another grid.
 */
final class PairSearch {
  private static final int MAX_ROUNDS = 8;

  /**
   * A round ranks the pairs of this many features. If there are more, half of them change from
   * round to round.
   */
  private static final int FEATURES = 32;

  private static final int TRIED_IN_A_ROUND = 24;
  private static final int MAX_PAIRS = 60;

  /** The coarsest grid has at most this many cells. */
  private static final int LEAST_CELLS = 9;

  private static final int STEPS_AFTER_A_ROUND = 2;

  /** About how many pairs a table is taken to have, before its rows are seen. */
  private static final double EXPECTED_PAIRS = 7;

  /**
   * The shares of the trial's whole gain that a pair and each of its cells must add, which keep a
   * large table's model small.
   */
  private static final double PRICE_OF_A_PAIR = 5e-5;

  private static final double PRICE_OF_A_CELL = 1e-6;

  /** A round must add this share to the gain on the held-out rows, for the search to go on. */
  private static final double LEAST_GAIN = 1e-4;

  /** A pair as it was chosen, and as the trial has it. */
  record Found(Axis first, Axis second, TrialCells term) {}

  private final Trial trial;
  private final TrialSample sample;
  private final List<FineAxis> axes;
  private final Map<Integer, int[]> bins = new HashMap<>();
  private final List<Found> found = new ArrayList<>();
  private int cellsLeft;

  /**
   * The axes come in the order of their importance. All pairs together may have this many cells.
   */
  PairSearch(Trial trial, List<FineAxis> axes, int cells) {
    this.trial = trial;
    this.axes = axes;
    sample = trial.sample;
    cellsLeft = cells;
  }

  List<Found> found() {
    return found;
  }

  /**
   * Adds pairs, each as two numbers of axes, whether or not they help. Each gets a fair share of
   * the cells.
   */
  void include(List<int[]> pairs) {
    for (int k = 0; k < pairs.size(); k++) {
      TrialFit fit = trial.fits.get(0);
      int share = Math.max(LEAST_CELLS, cellsLeft / (pairs.size() - k));
      GridSearch.Grid grid =
          grid(pairs.get(k), fit, new GridSearch.Allowance(allowance().priceOfACell(), share));
      add(pairs.get(k), grid, fit, term(pairs.get(k), grid));
    }
    trial.improve(sample.fitWeight, pairs.isEmpty() ? 0 : STEPS_AFTER_A_ROUND);
  }

  void search() {
    int idle = 0;
    for (int round = 0;
        round < MAX_ROUNDS && idle < (axes.size() > FEATURES ? 2 : trial.fits.size());
        round++) {
      double before = trial.heldOutShare();
      int known = found.size();
      TrialFit fit = trial.fits.get(round % trial.fits.size());
      for (int[] pair : ranked(candidates(round), fit)) {
        tryPair(pair, fit);
      }
      trial.improve(sample.fitWeight, found.size() > known ? STEPS_AFTER_A_ROUND : 0);
      idle = trial.heldOutShare() - before > LEAST_GAIN * Math.abs(before) ? 0 : idle + 1;
    }
  }

  private List<int[]> candidates(int round) {
    int steady = FEATURES / 2;
    int[] chosen =
        IntStream.range(0, Math.min(FEATURES, axes.size()))
            .map(
                k ->
                    k < steady
                        ? k
                        : steady + (k - steady + round * steady) % (axes.size() - steady))
            .sorted()
            .toArray();
    return Arrays.stream(chosen)
        .boxed()
        .flatMap(
            a ->
                Arrays.stream(chosen)
                    .filter(
                        b -> b > a && !axes.get(a).axis().name().equals(axes.get(b).axis().name()))
                    .mapToObj(b -> new int[] {a, b}))
        .toList();
  }

  private GridSearch.Allowance allowance() {
    return new GridSearch.Allowance(PRICE_OF_A_CELL * trial.evidence(), cellsLeft);
  }

  /** The more pairs there are to choose from, the more of them seem to help by chance. */
  private double leastMerit() {
    return Math.max(0, Math.log(axes.size() * (axes.size() - 1) / 2.0 / EXPECTED_PAIRS))
        + PRICE_OF_A_PAIR * trial.evidence();
  }

  /** The fitted rows' slopes and curvatures, weighted and in units of the dispersion. */
  private double[][] derivatives(TrialFit fit) {
    return Stream.of(fit.slopes, fit.curvatures)
        .map(own -> Doubles.of(sample.rows, i -> own[i] * sample.fitWeight[i] / trial.dispersion()))
        .toArray(double[][]::new);
  }

  private List<int[]> ranked(List<int[]> pairs, TrialFit fit) {
    if (pairs.isEmpty() || found.size() >= MAX_PAIRS) {
      return List.of();
    }
    double[][] all = derivatives(fit);
    Map<Long, double[][]> byBlock = new HashMap<>();
    int at = 0;
    for (Block block : sample.blocks) {
      byBlock.put(
          block.rowNumber(0, sample.partitionStarts),
          new double[][] {
            Arrays.copyOfRange(all[0], at, at + block.rows),
            Arrays.copyOfRange(all[1], at, at + block.rows)
          });
      at += block.rows;
    }
    GridSearch.Allowance allowance = allowance();
    double least = leastMerit();
    double[] merits =
        sample
            .shards
            .reduce(
                "search for pairs",
                new CellSums.OfPairs(axes, pairs, byBlock, sample.partitionStarts))
            .parallelStream()
            .mapToDouble(sums -> new GridSearch(sums, allowance).best().merit())
            .toArray();
    return IntStream.range(0, merits.length)
        .filter(k -> merits[k] > least)
        .boxed()
        .sorted(Comparator.comparingDouble(k -> -merits[k]))
        .limit(TRIED_IN_A_ROUND)
        .map(pairs::get)
        .toList();
  }

  private int[] bins(int axis) {
    return bins.computeIfAbsent(axis, k -> sample.codes(axes.get(k)::bins));
  }

  private GridSearch.Grid grid(int[] pair, TrialFit fit, GridSearch.Allowance allowance) {
    double[][] derivatives = derivatives(fit);
    return new GridSearch(
            new CellSums(axes.get(pair[0]), axes.get(pair[1]))
                .add(bins(pair[0]), bins(pair[1]), derivatives[0], derivatives[1]),
            allowance)
        .best();
  }

  private TrialCells term(int[] pair, GridSearch.Grid grid) {
    int[] rows = joined(bins(pair[0]), grid.rowEdges());
    int[] columns = joined(bins(pair[1]), grid.columnEdges());
    int width = grid.columnEdges().length - 1;
    Arrays.setAll(rows, i -> rows[i] * width + columns[i]);
    return new TrialCells(
        rows,
        (grid.rowEdges().length - 1) * width,
        new TrialTerm.Prior(1 / Math.sqrt(grid.penalty())));
  }

  private static int[] joined(int[] fine, int[] edges) {
    int[] byFine = new int[edges[edges.length - 1]];
    IntStream.range(1, edges.length)
        .forEach(k -> Arrays.fill(byFine, edges[k - 1], edges[k], k - 1));
    return Arrays.stream(fine).map(bin -> byFine[bin]).toArray();
  }

  /** Newton's step in the term's coefficients alone, kept within one unit of the score. */
  private double[] effects(TrialCells term, TrialFit fit, double penalty) {
    double[][] derivatives = derivatives(fit);
    double[] slopes = term.gather(derivatives[0]);
    double[] curvatures = term.gather(derivatives[1]);
    return Doubles.of(
        term.size(),
        k -> Doubles.clip(-slopes[k] / (curvatures[k] + penalty), -trial.unit, trial.unit));
  }

  private void tryPair(int[] pair, TrialFit fit) {
    GridSearch.Grid grid = grid(pair, fit, allowance());
    if (found.size() >= MAX_PAIRS || !(grid.merit() > leastMerit())) {
      return;
    }
    TrialCells term = term(pair, grid);
    double[] effects = effects(term, fit, grid.penalty());
    double heldOutGain = 0;
    for (int i = 0; i < sample.rows; i++) {
      double effect = effects[term.codes()[i]];
      heldOutGain -=
          (sample.weight[i] - sample.fitWeight[i])
              * effect
              * (fit.slopes[i] + fit.curvatures[i] * effect / 2);
    }
    if (heldOutGain > 0) {
      add(pair, grid, fit, term);
    }
  }

  private void add(int[] pair, GridSearch.Grid grid, TrialFit fit, TrialCells term) {
    trial.add(term, fit, effects(term, fit, grid.penalty()));
    found.add(
        new Found(
            axes.get(pair[0]).joined(grid.rowEdges()),
            axes.get(pair[1]).joined(grid.columnEdges()),
            term));
    cellsLeft -= grid.cells();
  }
}
