package io.ipds.problems.learning.report;

import io.ipds.output.report.HeatMap;
import io.ipds.output.report.Section;
import io.ipds.output.report.Span;
import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Term;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Each pair as a heat map of the sum of its grids, the most important first. */
final class PairSection {
  private static final int MAX_MAPS = 12;

  /** A row or a column of a map, with the bin that it lies in on each grid. */
  private record Band(String label, List<Integer> bins) {}

  private final Effects effects;

  PairSection(Effects effects) {
    this.effects = effects;
  }

  Section section(Ranking ranking) {
    return Ranking.ofLeading(
        "Pairs",
        ranking.of(Pair.class),
        MAX_MAPS,
        "What two features add to the score together, less what the pair adds to the mean row. It comes on top of their own curves and levels, so read it with those. Blue raises the score and orange lowers it. A cell is blank if no "
            + (effects.areEstimated() ? "row of the sample" : "training row")
            + " lies in it.",
        effects.model.loss().hasClassScores() ? " Each shows the class that it moves most." : "",
        (section, shown) -> section.maps(shown.stream().map(this::map).toList()));
  }

  private HeatMap map(Ranking.Place place) {
    List<Pair> grids = place.terms().stream().map(Pair.class::cast).toList();
    // The feature with more bands runs down the page, where its labels have room.
    List<String> names =
        Stream.of(grids.get(0).first().name(), grids.get(0).second().name())
            .sorted(Comparator.comparingInt(name -> -bands(grids, name).size()))
            .toList();
    List<Band> rows = bands(grids, names.get(0));
    List<Band> columns = bands(grids, names.get(1));
    int score = effects.scoresByVariance(place.terms()).get(0);
    double mean = effects.inSample(grids, score).mean();
    Set<List<Integer>> occupied = occupied(grids);
    double[][] values = new double[rows.size()][columns.size()];
    for (int r = 0; r < rows.size(); r++) {
      for (int c = 0; c < columns.size(); c++) {
        List<Integer> cell = positions(grids, names.get(0), rows.get(r), columns.get(c));
        values[r][c] =
            occupied.contains(cell)
                ? cell.stream().mapToDouble(j -> effects.coefficient(score, j)).sum() - mean
                : Double.NaN;
      }
    }
    return new HeatMap(
        place.name()
            + (effects.model.loss().hasClassScores() ? ", for " + effects.classOf(score) : ""),
        new HeatMap.Side(names.get(0), rows.stream().map(Band::label).toList()),
        new HeatMap.Side(names.get(1), columns.stream().map(Band::label).toList()),
        values);
  }

  /** The {@link #positions} of the cells that have a row of the sample. */
  private Set<List<Integer>> occupied(List<Pair> grids) {
    List<double[]> sampled = grids.stream().map(effects.sample()::cells).toList();
    Set<List<Integer>> occupied = new HashSet<>();
    for (int i = 0; i < effects.sample().weights().length; i++) {
      List<Integer> cell = new ArrayList<>(grids.size());
      for (double[] positions : sampled) {
        cell.add((int) positions[i]);
      }
      occupied.add(cell);
    }
    return occupied;
  }

  /** The coefficient of each grid in one cell of the map. A grid may have its axes either way. */
  private List<Integer> positions(List<Pair> grids, String ofRows, Band row, Band column) {
    return IntStream.range(0, grids.size())
        .mapToObj(
            k -> {
              Pair grid = grids.get(k);
              boolean isTurned = !grid.first().name().equals(ofRows);
              return effects.position(
                  grid,
                  Pair.level(
                      (isTurned ? column : row).bins().get(k),
                      (isTurned ? row : column).bins().get(k)));
            })
        .toList();
  }

  /** The coarsest bands of one feature that no grid divides further. */
  private List<Band> bands(List<Pair> grids, String name) {
    List<Axis> axes =
        grids.stream()
            .map(grid -> grid.first().name().equals(name) ? grid.first() : grid.second())
            .toList();
    return axes.get(0) instanceof Axis.OfNumbers
        ? ofNumbers(axes.stream().map(Axis.OfNumbers.class::cast).toList())
        : ofLevels(axes.stream().map(Axis.OfLevels.class::cast).toList());
  }

  private List<Band> ofNumbers(List<Axis.OfNumbers> axes) {
    List<Double> cuts =
        axes.stream().flatMap(axis -> axis.cuts().stream()).sorted().distinct().toList();
    List<String> labels =
        Span.rangesBetween(
            cuts, effects.model.features().inputs().dates().contains(axes.get(0).name()));
    List<Band> bands = new ArrayList<>();
    for (int k = 0; k <= cuts.size(); k++) {
      double highest = k < cuts.size() ? cuts.get(k) : Double.POSITIVE_INFINITY;
      bands.add(new Band(labels.get(k), axes.stream().map(axis -> axis.bin(highest)).toList()));
    }
    bands.add(new Band("(empty)", axes.stream().map(axis -> axis.bin(Double.NaN)).toList()));
    return bands;
  }

  private static List<Band> ofLevels(List<Axis.OfLevels> axes) {
    Term.Coded term = axes.get(0).term();
    Stream<String> listed =
        axes.stream().flatMap(axis -> axis.groups().stream()).flatMap(List::stream).distinct();
    Map<List<Integer>, String> labels =
        (term instanceof DatePart ? listed.sorted(Comparator.comparing(Integer::valueOf)) : listed)
            .collect(
                Collectors.groupingBy(
                    level -> axes.stream().map(axis -> axis.binOf(level)).toList(),
                    LinkedHashMap::new,
                    Collectors.mapping(
                        level -> LevelSection.name(term, level), Collectors.joining(", "))));
    labels.put(axes.stream().map(axis -> axis.binOf(null)).toList(), "(other or empty)");
    return labels.entrySet().stream().map(own -> new Band(own.getValue(), own.getKey())).toList();
  }
}
