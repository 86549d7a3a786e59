package io.ipds.problems.clustering;

import io.ipds.data.ColumnMarks;
import io.ipds.data.Names;
import io.ipds.data.Records;
import io.ipds.data.Table;
import io.ipds.engine.ExecutorShards;
import io.ipds.engine.Shards;
import io.ipds.engine.Task;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaRDD;
import scala.Tuple2;

/**
 * A clustering job's loaded samples.
 *
 * @param objects their names, sorted
 */
record Samples(Shards<Sample> shards, List<String> objects, int count, List<String> features)
    implements AutoCloseable {
  /** The rows of each object in each sample. */
  private record Index(TreeMap<String, TreeMap<String, Integer>> rows) implements Serializable {}

  /** One row. Not a record, since it is shuffled. */
  private static final class Entry implements Serializable {
    private static final long serialVersionUID = 1;
    final String sample;
    final String object;
    final double[] features;

    Entry(String sample, String object, double[] features) {
      this.sample = sample;
      this.object = object;
      this.features = features;
    }
  }

  /** Without an object column, the rows are the objects, and are named by their numbers. */
  static Samples load(
      Table table,
      Optional<String> objectKey,
      Optional<String> sampleKey,
      ClusteringSpec spec,
      Settings.Placement placement) {
    String object = objectKey.map(name -> Names.column("object", name, table.schema())).orElse("");
    String sample = sampleKey.map(name -> Names.column("sample", name, table.schema())).orElse("");
    if (object.isEmpty() && !sample.isEmpty()) {
      throw new Refusal(
          "object is missing: with several samples, name the column that tells which rows are the same object");
    }
    List<String> features =
        Arrays.stream(table.schema().fields())
            .filter(field -> !ColumnMarks.isIndex(field))
            .map(field -> Names.column("data", field.name(), table.schema()))
            .filter(name -> !name.equals(object) && !name.equals(sample))
            .toList();
    if (features.isEmpty()) {
      throw new Refusal("data: there are no feature columns beside the object and the sample");
    }
    JavaRDD<Entry> read =
        Records.map(
            table,
            "data (name an object or sample column by those keys)",
            Stream.concat(features.stream(), Stream.of(object, sample))
                .filter(name -> !name.isEmpty())
                .distinct()
                .toList(),
            new HashSet<>(List.of(object, sample)),
            cells ->
                new Entry(
                    sample.isEmpty() ? "" : cells.text(sample),
                    object.isEmpty() ? "" : cells.text(object),
                    features.stream().mapToDouble(cells::number).toArray()));
    JavaRDD<Entry> entries =
        object.isEmpty()
            ? read.zipWithIndex()
                .map(pair -> new Entry("", Long.toString(pair._2() + 1), pair._1().features))
            : read;
    Index index;
    try (ExecutorShards<Entry> scan =
        new ExecutorShards<>(
            entries.map(entry -> new Entry(entry.sample, entry.object, new double[0])))) {
      index = scan.reduce("list the objects and samples", new Indexing());
    }
    List<String> objects = objects(index, object.isEmpty());
    List<String> samples = List.copyOf(index.rows().keySet());
    ExecutorShards<Sample> shards =
        new ExecutorShards<>(kernels(entries, samples, objects, spec.width().orElse(0)));
    return new Samples(
        shards.place(placement, 8L * samples.size() * objects.size() * objects.size()),
        objects,
        samples.size(),
        features);
  }

  private static List<String> objects(Index index, boolean numbered) {
    List<String> objects =
        index.rows().values().stream()
            .flatMap(rows -> rows.keySet().stream())
            .distinct()
            .sorted(
                numbered
                    ? Comparator.comparingInt(Integer::parseInt)
                    : Comparator.<String>naturalOrder())
            .toList();
    if (objects.size() < 2) {
      throw new Refusal(
          "the data has "
              + (objects.isEmpty() ? "no rows" : "one object")
              + ", and clustering needs two objects or more");
    }
    for (Map.Entry<String, TreeMap<String, Integer>> sample : index.rows().entrySet()) {
      for (String object : objects) {
        int count = sample.getValue().getOrDefault(object, 0);
        if (count != 1) {
          String remedy =
              sample.getKey().isEmpty()
                  ? ": name the column that tells them apart with the key sample"
                  : " in sample '"
                      + Names.brief(sample.getKey())
                      + "': give every sample one row for each object";
          throw new Refusal("object '" + Names.brief(object) + "' has " + count + " rows" + remedy);
        }
      }
    }
    return objects;
  }

  private static JavaRDD<Sample> kernels(
      JavaRDD<Entry> entries, List<String> samples, List<String> objects, double width) {
    int partitions =
        (int)
            Math.min(
                samples.size(),
                Math.max(
                    entries.context().defaultParallelism(),
                    (8L * samples.size() * objects.size() * objects.size()) >> 27));
    String[] sampleNames = samples.toArray(String[]::new);
    Map<String, Integer> places =
        IntStream.range(0, objects.size())
            .boxed()
            .collect(Collectors.toMap(objects::get, place -> place));
    return entries
        .mapToPair(entry -> new Tuple2<>(Arrays.binarySearch(sampleNames, entry.sample), entry))
        .groupByKey(partitions)
        .mapPartitions(
            groups -> {
              List<Sample> built = new ArrayList<>();
              groups.forEachRemaining(
                  group -> {
                    double[][] rows = new double[places.size()][];
                    group
                        ._2()
                        .forEach(
                            entry ->
                                rows[Objects.requireNonNull(places.get(entry.object))] =
                                    entry.features);
                    built.add(new Sample(group._1(), rows, width));
                  });
              built.sort(Comparator.comparingInt(Sample::number));
              return built.iterator();
            });
  }

  private record Indexing() implements Task<Entry, Index> {
    @Override
    public Index run(Iterator<Entry> entries) {
      Index index = new Index(new TreeMap<>());
      entries.forEachRemaining(entry -> add(index, entry.sample, entry.object, 1));
      return index;
    }

    private static void add(Index index, String sample, String object, int rows) {
      TreeMap<String, Integer> objects =
          index.rows().computeIfAbsent(sample, name -> new TreeMap<>());
      objects.merge(object, rows, Integer::sum);
      if (objects.size() > ClusteringSpec.MAX_OBJECTS) {
        throw new Refusal(
            "there are over "
                + ClusteringSpec.MAX_OBJECTS
                + " objects, which is the limit for clustering: cluster a subset");
      }
      if ((long) index.rows().size() * objects.size() > ClusteringSpec.MAX_ROWS) {
        throw new Refusal(
            "samples times objects is over "
                + ClusteringSpec.MAX_ROWS
                + ", which is the limit for clustering: use fewer samples");
      }
    }

    @Override
    public Index merge(Index earlier, Index later) {
      later
          .rows()
          .forEach(
              (sample, objects) ->
                  objects.forEach((object, rows) -> add(earlier, sample, object, rows)));
      return earlier;
    }
  }

  @Override
  public void close() {
    shards.close();
  }
}
