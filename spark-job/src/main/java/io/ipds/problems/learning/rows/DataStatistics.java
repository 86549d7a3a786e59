package io.ipds.problems.learning.rows;

import io.ipds.data.text.Numbers;
import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.Rounded;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.ObjDoubleConsumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * What one scan of the blocks finds: moments, levels and groups. Its size does not grow with the
 * rows.
 */
public final class DataStatistics implements Serializable {
  /** The most levels of one text feature. */
  public static final int MAX_LEVELS = 2_000_000;

  /** The most groups of one {@code by}. */
  public static final int MAX_GROUPS = 100_000;

  /** A {@code by} list that makes more groups than this is not broken down. */
  public static final int MAX_LISTED_GROUPS = 2000;

  private static final long serialVersionUID = 1;

  /**
   * The most classes of a softmax model, and the most labels of a binary one that are kept for
   * messages.
   */
  public static final int MAX_CLASSES = 1000;

  public static final int MAX_LABELS_KEPT = 12;

  private final Inputs inputs;
  public final Moments label = new Moments();

  /** Of what the rows add to their scores, and of its exponential; empty if there is no offset. */
  public final Moments offset = new Moments();

  final Moments exposure = new Moments();
  final List<Moments> numbers = new ArrayList<>();
  public final List<Map<String, Tally>> levels = new ArrayList<>();
  final List<Map<String, Tally>> groups = new ArrayList<>();

  /**
   * By {@code by} list: the keys of its groups among all rows, up to a little over {@link
   * #MAX_LISTED_GROUPS}.
   */
  private final Map<Integer, Set<String>> wholeGroups = new HashMap<>();

  final SparseMoments sparse = new SparseMoments();
  private final Set<String> classes = new TreeSet<>();
  private final Map<String, Tally> classTallies = new HashMap<>();
  private final Map<Integer, Long> readByPartition = new TreeMap<>();
  private double minWeight = Double.POSITIVE_INFINITY;
  private double maxWeight;
  private long dropped;

  /**
   * The input rows that are two rows each, and by numeric column those of them with an empty cell.
   */
  private long proportions;

  private final Map<Integer, Long> emptyInProportions = new HashMap<>();

  private long bytes;
  private long blocks;
  private long fingerprint;

  /** The most rows, and the most segments, of one partition. */
  private long longestRows;

  private long longestSegments;
  private int longestSparseRow;
  private int partitions = 1;

  private DataStatistics(Inputs inputs, int selections) {
    this.inputs = inputs;
    inputs.numericFeatures().forEach(feature -> numbers.add(new Moments()));
    inputs.codedTerms().forEach(term -> levels.add(new HashMap<>()));
    for (int k = 0; k < selections; k++) {
      groups.add(new HashMap<>());
    }
  }

  public static DataStatistics take(Shards<Block> blocks, Inputs inputs, int selections) {
    return blocks.reduce("load and count the rows", new Count(inputs, selections));
  }

  /** The same for some of these rows. */
  public DataStatistics ofPart(Shards<Block> part) {
    return take(part, inputs, groups.size());
  }

  private record Count(Inputs inputs, int selections) implements Task<Block, DataStatistics> {
    @Override
    public DataStatistics run(Iterator<Block> blocks) {
      DataStatistics statistics = new DataStatistics(inputs, selections);
      blocks.forEachRemaining(statistics::add);
      statistics.sparse.resize(statistics.sparse.width);
      return statistics;
    }

    @Override
    public DataStatistics merge(DataStatistics earlier, DataStatistics later) {
      return earlier.merge(later);
    }

    @Override
    public long returned() {
      return 6
              * inputs.vectors().stream()
                  .filter(v -> !v.dense())
                  .mapToLong(Inputs.VectorColumn::size)
                  .sum()
          + 20_000L * inputs.codedTerms().size();
    }
  }

  private void add(Block block) {
    double[] weights = block.weights();
    double[] ownWeights = weights.length == block.rows ? weights : new double[0];
    label.merge(Moments.of(block.label, ownWeights));
    offset.merge(Moments.of(block.offset, ownWeights));
    exposure.merge(
        Moments.of(Doubles.of(block.offset.length, i -> Math.exp(block.offset[i])), ownWeights));
    for (int j = 0; j < numbers.size(); j++) {
      numbers.get(j).merge(block.numbers[j].moments);
    }
    for (int j = 0; j < levels.size(); j++) {
      countLevels(block.text[j], block.rows, weights, levels.get(j));
    }
    for (int i = 0; i < block.rows && block.sparse.value.length > 0; i++) {
      longestSparseRow =
          Math.max(longestSparseRow, block.sparse.start[i + 1] - block.sparse.start[i]);
      for (int at = block.sparse.start[i]; at < block.sparse.start[i + 1]; at++) {
        sparse.add(block.sparse.index[at], weights[i], block.sparse.value[at]);
      }
    }
    countGroups(block, weights);
    countProportions(block);
    for (int k = 0; k < block.groupings.length; k++) {
      addWholeGroups(k, Arrays.asList(block.groupings[k].levels));
    }
    addClasses(Arrays.asList(block.origin.classes));
    for (int i = 0; i < block.rows && block.origin.numbersClasses; i++) {
      classTallies
          .computeIfAbsent(block.origin.classes[(int) block.label[i]], name -> new Tally())
          .add(1, weights[i]);
    }
    readByPartition.merge(block.origin.partition, (long) block.origin.read, Long::sum);
    dropped += block.origin.dropped;
    bytes += block.bytes();
    blocks++;
    longestRows += block.rows;
    longestSegments += block.segments.end.length;
    fingerprint =
        31 * fingerprint
            + Arrays.hashCode(block.origin.step)
            + 17L * Arrays.hashCode(block.label)
            + Double.hashCode(block.rows == 0 ? 0 : weights[0]);
    checkLimits();
  }

  private void countProportions(Block block) {
    proportions += block.secondHalves(0, block.rows).count();
    for (int j = 0; j < numbers.size(); j++) {
      NumericColumn column = block.numbers[j];
      if (column.hasGaps) {
        emptyInProportions.merge(
            j,
            block.secondHalves(0, block.rows).filter(i -> Double.isNaN(column.value(i))).count(),
            Long::sum);
      }
    }
  }

  private static void countLevels(
      Block.Text text, int count, double[] weights, Map<String, Tally> found) {
    int[] rows = new int[text.levels.length + 1];
    double[] mass = new double[rows.length];
    char[] codes = text.codes(0, count);
    for (int i = 0; i < count; i++) {
      rows[codes[i]]++;
      mass[codes[i]] += weights[i];
    }
    for (int code = 1; code < rows.length; code++) {
      if (rows[code] > 0) {
        found
            .computeIfAbsent(text.levels[code - 1], level -> new Tally())
            .add(rows[code], mass[code]);
      }
    }
  }

  private void countGroups(Block block, double[] weights) {
    Block.Segments segments = block.segments;
    for (int s = 0, from = 0; s < segments.end.length; from = segments.end[s++]) {
      double mass = 0;
      for (int i = from; i < segments.end[s]; i++) {
        mass += weights[i];
        minWeight = Math.min(minWeight, weights[i]);
        maxWeight = Math.max(maxWeight, weights[i]);
      }
      long inputRows = segments.end[s] - from - block.secondHalves(from, segments.end[s]).count();
      CostSums costs =
          block.cost.length == 0 ? null : new CostSums().add(block, from, segments.end[s]);
      for (int k = 0; k < groups.size(); k++) {
        if (segments.group[s][k] >= 0) {
          groups
              .get(k)
              .computeIfAbsent(segments.keys[k][segments.group[s][k]], key -> new Tally())
              .add(inputRows, mass)
              .addCosts(costs);
        }
      }
    }
  }

  private void addWholeGroups(int grouping, Collection<String> keys) {
    Set<String> known = wholeGroups.computeIfAbsent(grouping, k -> new HashSet<>());
    if (known.size() <= MAX_LISTED_GROUPS) {
      known.addAll(keys);
    }
  }

  private void addClasses(Collection<String> more) {
    for (String name : more) {
      if (classes.size() < MAX_LABELS_KEPT) {
        classes.add(name);
      }
    }
  }

  private DataStatistics merge(DataStatistics later) {
    label.merge(later.label);
    offset.merge(later.offset);
    exposure.merge(later.exposure);
    for (int j = 0; j < numbers.size(); j++) {
      numbers.get(j).merge(later.numbers.get(j));
    }
    mergeTallies(levels, later.levels);
    mergeTallies(groups, later.groups);
    later.wholeGroups.forEach(this::addWholeGroups);
    sparse.merge(later.sparse);
    addClasses(later.classes);
    mergeTallies(List.of(classTallies), List.of(later.classTallies));
    later.readByPartition.forEach(
        (partition, rows) -> readByPartition.merge(partition, rows, Long::sum));
    minWeight = Math.min(minWeight, later.minWeight);
    maxWeight = Math.max(maxWeight, later.maxWeight);
    dropped += later.dropped;
    proportions += later.proportions;
    later.emptyInProportions.forEach((j, cells) -> emptyInProportions.merge(j, cells, Long::sum));
    bytes += later.bytes;
    blocks += later.blocks;
    longestRows = Math.max(longestRows, later.longestRows);
    longestSegments = Math.max(longestSegments, later.longestSegments);
    partitions += later.partitions;
    longestSparseRow = Math.max(longestSparseRow, later.longestSparseRow);
    fingerprint = 1_000_003 * fingerprint + later.fingerprint + later.blocks;
    checkLimits();
    return this;
  }

  private static void mergeTallies(List<Map<String, Tally>> into, List<Map<String, Tally>> from) {
    for (int j = 0; j < into.size(); j++) {
      Map<String, Tally> target = into.get(j);
      from.get(j).forEach((key, tally) -> target.merge(key, tally, Tally::merge));
    }
  }

  private void checkLimits() {
    if (classTallies.size() > MAX_CLASSES) {
      throw new Refusal(
          "label: it has over "
              + MAX_CLASSES
              + " different values, and loss = softmax makes a class of each: for a number use a regression loss, such as squared; or merge the rare classes");
    }
    for (int j = 0; j < levels.size(); j++) {
      if (levels.get(j).size() > MAX_LEVELS) {
        throw new Refusal(
            "column '"
                + inputs.codedTerms().get(j).name()
                + "' has over "
                + MAX_LEVELS
                + " levels: leave it out of features, or merge its rare levels");
      }
    }
    if (groups.stream().anyMatch(found -> found.size() > MAX_GROUPS)) {
      throw new Refusal(
          "a 'by' list makes over " + MAX_GROUPS + " groups: group by columns with fewer values");
    }
  }

  /** Every feature that occurs in the rows. */
  FeatureMap features() {
    BitSet occurring = new BitSet();
    IntStream.range(0, sparse.width)
        .filter(index -> sparse.count[index] > 0)
        .forEach(occurring::set);
    return new FeatureMap(inputs, levels.stream().map(Map::keySet).toList(), occurring);
  }

  /**
   * The relative error of a sum that is taken two rows at a time within each segment, then each
   * partition, and then over the partitions.
   */
  public double segmentSumError() {
    return Rounded.afterOperations(
        (double) Math.min(rows(), Block.MAX_ROWS / 2 + longestSegments + partitions) + 8);
  }

  /** The same for a sum that takes a partition's rows one by one. */
  public double rowSumError() {
    return Rounded.afterOperations((double) Math.min(rows(), longestRows + partitions) + 8);
  }

  public int longestSparseRow() {
    return longestSparseRow;
  }

  /** Whether every row has the same value in this numeric column, but for rounding. */
  boolean isNumericConstant(int j) {
    return numbers.get(j).count == 0
        || Moments.isRoundingApart(numbers.get(j).min, numbers.get(j).max);
  }

  boolean isSparseConstant(int index) {
    return sparse.count[index] >= rows()
        && Moments.isRoundingApart(sparse.min[index], sparse.max[index]);
  }

  /** The features that are taken as constant although their last digits vary. */
  public List<String> nearlyConstant() {
    List<Feature> numeric = inputs.numericFeatures();
    return Stream.concat(
            IntStream.range(0, numbers.size())
                .filter(j -> isNumericConstant(j) && numbers.get(j).range() > 0)
                .mapToObj(j -> numeric.get(j).describe()),
            IntStream.range(0, sparse.width)
                .filter(index -> isSparseConstant(index) && sparse.max[index] > sparse.min[index])
                .mapToObj(inputs::sparseName))
        .toList();
  }

  /** What an empty cell of each numeric column stands for, where they are filled. */
  public double[] numericMeans() {
    return Doubles.of(numbers.size(), j -> numbers.get(j).mean());
  }

  public Inputs inputs() {
    return inputs;
  }

  /** The rows of the blocks, in which a proportion is two. */
  public long rows() {
    return label.count;
  }

  /** The input's rows that count: those with a positive weight that were not dropped. */
  public long inputRows() {
    return rows() - proportions;
  }

  public boolean hasProportions() {
    return proportions > 0;
  }

  /** Of a numeric column, among the {@link #inputRows}. */
  public long emptyCells(int j) {
    return rows() - numbers.get(j).count - emptyInProportions.getOrDefault(j, 0L);
  }

  public long rowsRead() {
    return readByPartition.values().stream().mapToLong(Long::longValue).sum();
  }

  public long dropped() {
    return dropped;
  }

  public long bytes() {
    return bytes;
  }

  public long blocks() {
    return blocks;
  }

  public double minWeight() {
    return minWeight;
  }

  public double maxWeight() {
    return maxWeight;
  }

  /** Empty if there is no offset. */
  public Moments offset() {
    return offset;
  }

  public Moments label() {
    return label;
  }

  public Moments numeric(int j) {
    return numbers.get(j);
  }

  /**
   * Whether no cell of a text column is empty, so that its levels add up to the intercept's column.
   */
  public boolean isTextComplete(int j) {
    return levels.get(j).values().stream().mapToLong(Tally::rows).sum() == rows();
  }

  public Set<String> levels(int j) {
    return levels.get(j).keySet();
  }

  /** Passes on each level of a coded term with its weight, in no fixed order. */
  public void forEachLevel(int j, ObjDoubleConsumer<String> each) {
    levels.get(j).forEach((level, tally) -> each.accept(level, tally.weight()));
  }

  /** Over all rows, with 0 in those that lack the entry. */
  public double sparseMean(int index) {
    return sparse.mean[index] * (sparse.weight[index] / label.weight);
  }

  /** Over all rows, like {@link #sparseMean}. */
  public double sparseDeviation(int index) {
    double mean = sparseMean(index);
    return Math.sqrt(
        Math.max(0, sparse.squares[index] / label.weight + mean * (sparse.mean[index] - mean)));
  }

  /**
   * The keys of some groups of a {@code by} list that have rows, but none in a selection with that
   * list.
   */
  public List<String> unselectedGroups(int selection, int grouping) {
    return wholeGroups.getOrDefault(grouping, Set.of()).stream()
        .filter(key -> !groups.get(selection).containsKey(key))
        .sorted()
        .toList();
  }

  public int groupCount(int selection) {
    return groups.get(selection).size();
  }

  public long selectedRows(int selection) {
    return groups.get(selection).values().stream().mapToLong(Tally::rows).sum();
  }

  public boolean isSelected(int selection) {
    return !groups.get(selection).isEmpty();
  }

  /** The first few distinct labels of a classifier. */
  public List<String> classes() {
    return List.copyOf(classes);
  }

  /**
   * For a loss with a score for each class: every class, with numbers by value before text. Else
   * empty.
   */
  public List<String> allClasses() {
    return classTallies.keySet().stream()
        .sorted(
            Comparator.<String>comparingDouble(name -> Numbers.parse(name, '.'))
                .thenComparing(Comparator.naturalOrder()))
        .toList();
  }

  /** Each of {@link #allClasses}' share of the weight. */
  public double[] classShares() {
    return allClasses().stream()
        .mapToDouble(name -> Objects.requireNonNull(classTallies.get(name)).weight() / label.weight)
        .toArray();
  }

  /** Whether a classifier's rows have more than one class. */
  public boolean hasSeveralClasses() {
    return classTallies.isEmpty() ? label.range() > 0 : classTallies.size() > 1;
  }

  /** Changes with the order and packing of the rows, on which saved row multipliers depend. */
  public long fingerprint() {
    return fingerprint;
  }

  /** The number of input rows before each input partition. */
  public long[] partitionStarts() {
    long[] starts =
        new long[readByPartition.keySet().stream().mapToInt(p -> p + 1).max().orElse(0)];
    long before = 0;
    for (Map.Entry<Integer, Long> part : readByPartition.entrySet()) {
      starts[part.getKey()] = before;
      before += part.getValue();
    }
    return starts;
  }
}
