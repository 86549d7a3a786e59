package io.ipds.problems.learning.terms;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Finds the grid on which a pair helps most. It tries even grids, and grids whose cuts are placed
 * one by one where they gain most. Each is judged by its evidence: the logarithm of how much
 * likelier the rows are if the cells have effects from a normal prior than if they have none.
 */
final class GridSearch {
  private static final int MAX_PLACED_CUTS = 12;

  /** While cuts are placed, a cell's penalty is this share of all the rows' curvature. */
  private static final double PENALTY_OF_PLACING = 0.002;

  /**
   * A placed cut costs this times the logarithm of the places that it could take. It is under 1,
   * since neighbours are alike.
   */
  private static final double PRICE_OF_PLACING = 0.8;

  /** The penalties that are tried, in units of a cell's mean curvature. */
  private static final double[] PENALTIES = {0.004, 0.03, 0.2, 1, 4};

  /**
   * A grid: its bin k has the fine bins from edges[k] up to edges[k + 1].
   *
   * @param merit its evidence, less the price of its cells and of its cuts
   * @param penalty the curvature of the best prior
   * @param cells those that have rows
   */
  record Grid(int[] rowEdges, int[] columnEdges, double merit, double penalty, int cells) {}

  /** The evidence that a cell must bring, and the most cells. */
  record Allowance(double priceOfACell, int cells) {}

  private final int rows;
  private final int columns;
  private final Allowance allowance;

  /** The sums over all fine cells before a row and a column. */
  private final double[][] slopes;

  private final double[][] curvatures;
  private final double total;

  /** The sums must be in units of the dispersion. */
  GridSearch(CellSums sums, Allowance allowance) {
    rows = sums.rows();
    columns = sums.columns();
    this.allowance = allowance;
    slopes = accumulated(sums.slopes());
    curvatures = accumulated(sums.curvatures());
    total = curvatures[rows][columns];
  }

  private double[][] accumulated(double[] cells) {
    double[][] sums = new double[rows + 1][columns + 1];
    for (int r = 0; r < rows; r++) {
      double ofRow = 0;
      for (int c = 0; c < columns; c++) {
        ofRow += cells[r * columns + c];
        sums[r + 1][c + 1] = sums[r][c + 1] + ofRow;
      }
    }
    return sums;
  }

  private static double inCell(double[][] sums, int[] rowEdges, int r, int[] columnEdges, int c) {
    double[] from = sums[rowEdges[r]];
    double[] to = sums[rowEdges[r + 1]];
    return (to[columnEdges[c + 1]] - to[columnEdges[c]])
        - (from[columnEdges[c + 1]] - from[columnEdges[c]]);
  }

  /** Its merit is minus infinity if no grid is allowed. */
  Grid best() {
    List<Grid> grids = new ArrayList<>();
    for (int[] rowEdges : evenEdges(rows)) {
      for (int[] columnEdges : evenEdges(columns)) {
        grids.add(judged(rowEdges, columnEdges, 0));
      }
    }
    int[][] edges = {{0, rows - 1, rows}, {0, columns - 1, columns}};
    double price = 0;
    // A single cut shows nothing that the features' own terms have left, so the first two are
    // placed together.
    for (int cuts = 2; cuts <= MAX_PLACED_CUTS; cuts++) {
      List<int[][]> options =
          cuts == 2
              ? withCut(edges, 0).flatMap(once -> withCut(once, 1)).toList()
              : Stream.concat(withCut(edges, 0), withCut(edges, 1)).toList();
      if (options.isEmpty()) {
        break;
      }
      double[] gains = options.stream().mapToDouble(this::gain).toArray();
      edges =
          options.get(
              IntStream.range(0, gains.length)
                  .boxed()
                  .max(Comparator.comparingDouble(k -> gains[k]))
                  .orElseThrow());
      price += PRICE_OF_PLACING * Math.log(options.size());
      grids.add(judged(edges[0], edges[1], price));
    }
    return Collections.max(grids, Comparator.comparingDouble(Grid::merit));
  }

  /** With 2, 4, 8 and so on bins, and the last fine bin. */
  private static List<int[]> evenEdges(int size) {
    int ordered = size - 1;
    return IntStream.iterate(2, bins -> bins == 2 || bins < 2 * ordered, bins -> 2 * bins)
        .map(bins -> Math.min(bins, ordered))
        .mapToObj(
            bins ->
                IntStream.rangeClosed(0, bins + 1)
                    .map(k -> k > bins ? size : k * ordered / bins)
                    .toArray())
        .toList();
  }

  private static Stream<int[][]> withCut(int[][] edges, int side) {
    int[] own = edges[side];
    return IntStream.range(1, own[own.length - 1])
        .filter(cut -> Arrays.binarySearch(own, cut) < 0)
        .mapToObj(
            cut -> {
              int[] more = Arrays.copyOf(own, own.length + 1);
              more[own.length] = cut;
              Arrays.sort(more);
              return side == 0 ? new int[][] {more, edges[1]} : new int[][] {edges[0], more};
            });
  }

  private double gain(int[][] edges) {
    double gain = 0;
    for (int r = 0; r + 1 < edges[0].length; r++) {
      for (int c = 0; c + 1 < edges[1].length; c++) {
        double slope = inCell(slopes, edges[0], r, edges[1], c);
        gain +=
            slope
                * slope
                / (inCell(curvatures, edges[0], r, edges[1], c) + PENALTY_OF_PLACING * total);
      }
    }
    return gain;
  }

  private Grid judged(int[] rowEdges, int[] columnEdges, double priceOfCuts) {
    double[] slope = new double[rowEdges.length * columnEdges.length];
    double[] curvature = new double[slope.length];
    int cells = 0;
    for (int r = 0; r + 1 < rowEdges.length; r++) {
      for (int c = 0; c + 1 < columnEdges.length; c++) {
        slope[cells] = inCell(slopes, rowEdges, r, columnEdges, c);
        curvature[cells] = inCell(curvatures, rowEdges, r, columnEdges, c);
        cells += curvature[cells] > 1e-12 * total ? 1 : 0;
      }
    }
    // The features' own terms have already followed part of the noise in each row and column of
    // cells.
    double fresh = 1 - 0.5 * Math.min(0.75, (rowEdges.length + columnEdges.length - 5.0) / cells);
    Grid best = new Grid(rowEdges, columnEdges, Double.NEGATIVE_INFINITY, total, cells);
    for (int p = 0; p < PENALTIES.length && cells > 0 && cells <= allowance.cells(); p++) {
      double penalty = PENALTIES[p] * total / cells;
      double merit = -priceOfCuts - cells * allowance.priceOfACell();
      for (int k = 0; k < cells; k++) {
        merit +=
            (slope[k] * slope[k] / (curvature[k] + penalty)
                    - fresh * Math.log(1 + curvature[k] / penalty))
                / 2;
      }
      best = merit > best.merit() ? new Grid(rowEdges, columnEdges, merit, penalty, cells) : best;
    }
    return best;
  }
}
