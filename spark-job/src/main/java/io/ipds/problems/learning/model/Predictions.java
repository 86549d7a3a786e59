package io.ipds.problems.learning.model;

import io.ipds.data.ColumnMarks;
import io.ipds.data.Names;
import io.ipds.data.Table;
import io.ipds.data.text.LibsvmTable;
import io.ipds.engine.Shared;
import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.loss.Loss;
import io.ipds.solver.Refusal;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.spark.SparkContext;
import org.apache.spark.api.java.JavaSparkContext;
import org.apache.spark.broadcast.Broadcast;
import org.apache.spark.sql.Column;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.api.java.UDF1;
import org.apache.spark.sql.functions;
import org.apache.spark.sql.types.DataTypes;
import org.apache.spark.sql.types.StructField;
import org.apache.spark.sql.types.StructType;
import org.apache.spark.util.LongAccumulator;
import org.jspecify.annotations.Nullable;

/** A table with a model's output beside its own columns, computed on the executors. */
final class Predictions {
  private final Dataset<Row> frame;
  private final Predictor predictor;
  private final EmptyCells empty;
  private final LongAccumulator unscored;
  private final List<String> unread;
  private final List<String> addedNumbers = new ArrayList<>();
  private final Map<String, LongAccumulator> unseen = new LinkedHashMap<>();

  /**
   * Adds score and prediction, and for a classifier probability. Under softmax those are the
   * predicted class's, and each class gets a probability of its own too. Any effects and reasons
   * follow. With {@code asTyped}, the cells of a CSV file stay as they are typed, numbers included.
   */
  Predictions(Table table, LinearModel model, PredictJob.Options options, boolean asTyped) {
    predictor = new Predictor(model);
    Attribution attribution =
        options.explanation().equals(Explanation.NONE)
            ? null
            : new Attribution(predictor, options.explanation());
    boolean libsvm = table instanceof LibsvmTable;
    List<String> features =
        predictor.columns().stream()
            .map(
                name ->
                    libsvm && LibsvmTable.isIndex(name)
                        ? name
                        : Names.column("the model's features", name, table.schema()))
            .toList();
    Set<String> all = new HashSet<>(features);
    all.addAll(List.of(table.schema().fieldNames()));
    // Every column but the numeric features passes through as it is spelled.
    Set<String> asText = new HashSet<>(all);
    features.stream()
        .filter(name -> Names.find(name, model.features().inputs().text()).isEmpty())
        .filter(name -> Names.find(name, model.features().inputs().dates()).isEmpty())
        .forEach(asText::remove);
    Optional<Dataset<Row>> typed =
        asTyped ? table.readTyped(new HashSet<>(features), asText) : Optional.empty();
    unread =
        Arrays.stream(table.schema().fields())
            .filter(ColumnMarks::isUnread)
            .map(StructField::name)
            .toList();
    UnaryOperator<String> parsed =
        name ->
            typed.isPresent() ? Table.parsedName(Names.spelled("", name, table.schema())) : name;
    Dataset<Row> input = typed.orElseGet(() -> table.read(all, asText));
    for (StructField field : table.schema().fields()) {
      if (features.contains(field.name()) && isKnownAsNumber(field, model.features())) {
        String name = parsed.apply(field.name());
        input = input.withColumn(name, Names.quoted(name).cast("bigint"));
      }
    }
    SparkContext spark = input.sparkSession().sparkContext();
    empty = new EmptyCells(features.size());
    spark.register(empty);
    unscored = spark.longAccumulator();
    model.features().inputs().text().forEach(name -> unseen.put(name, spark.longAccumulator()));
    Loss loss = model.loss();
    StructType added = new StructType().add("score", DataTypes.DoubleType);
    added =
        loss.classifies()
            ? added.add("probability", DataTypes.DoubleType).add("prediction", DataTypes.StringType)
            : added.add("prediction", DataTypes.DoubleType);
    for (String name : loss.hasClassScores() ? model.classes() : List.<String>of()) {
      added = added.add("probability_" + name, DataTypes.DoubleType);
    }
    if (attribution != null) {
      added =
          new StructType(
              Stream.concat(Arrays.stream(added.fields()), attribution.fields().stream())
                  .toArray(StructField[]::new));
    }
    // Classes may differ only in their letter case, so the fields go by their numbers until they
    // are columns.
    StructType numbered = new StructType();
    for (StructField field : added.fields()) {
      numbered = numbered.add("field" + numbered.size(), field.dataType());
    }
    Predict predict =
        new Predict(
            JavaSparkContext.fromSparkContext(spark)
                .broadcast(Shared.carried(new Scorer(predictor, attribution))),
            added.size(),
            options.refusesUnseen(),
            empty,
            unscored,
            unseen);
    Column output =
        functions
            .udf(predict, numbered)
            .asNondeterministic()
            .apply(functions.struct(predictor.select(input.schema(), parsed)));
    List<String> names = new ArrayList<>();
    for (int j = 0; j < added.size(); j++) {
      String free = added.fieldNames()[j];
      while (Names.find(free, all).isPresent()) {
        free = "ipds_" + free;
      }
      all.add(free);
      names.add(free);
      if (added.fields()[j].dataType().equals(DataTypes.DoubleType)) {
        addedNumbers.add(free);
      }
    }
    Dataset<Row> result =
        input
            .withColumn("ipds output", output)
            .select(
                Stream.concat(
                        Stream.of(functions.col("*")),
                        IntStream.range(0, names.size())
                            .mapToObj(
                                j ->
                                    Names.quoted("ipds output")
                                        .getField("field" + j)
                                        .as(names.get(j))))
                    .toArray(Column[]::new));
    List<String> helpers = new ArrayList<>(unread);
    helpers.add("ipds output");
    features.forEach(name -> helpers.add(Table.parsedName(name)));
    if (libsvm) {
      helpers.add(LibsvmTable.FEATURES);
    }
    frame = result.drop(helpers.toArray(String[]::new));
  }

  /** Folders such as month=01 hold numbers for a model that knows them as numbers. */
  private static boolean isKnownAsNumber(StructField field, FeatureMap features) {
    return ColumnMarks.isDigits(field)
        && features.list().stream()
            .filter(feature -> Names.folded(feature.name()).equals(Names.folded(field.name())))
            .allMatch(feature -> feature.level().map(Names::isPlainNumber).orElse(true));
  }

  /**
   * {@code attribution} is null if nothing is to be explained, since an Optional cannot be
   * serialized.
   */
  private record Scorer(Predictor predictor, @Nullable Attribution attribution)
      implements Serializable {}

  private record Predict(
      Broadcast<Shared<Scorer>> scorer,
      int fields,
      boolean refusesUnseen,
      EmptyCells empty,
      LongAccumulator unscored,
      Map<String, LongAccumulator> unseen)
      implements UDF1<Row, Row> {
    @Override
    public Row call(Row features) {
      empty.add(features);
      Predictor predictor = scorer.value().get().predictor();
      Predictor.Scored scored = predictor.score(features);
      if (refusesUnseen && !scored.unseen().isEmpty()) {
        String column = scored.unseen().get(0);
        throw new Refusal(
            "column '"
                + column
                + "' has the level '"
                + Names.brief(Names.level(features.get(predictor.columns().indexOf(column))))
                + "', which training did not see: map it to a known one, or fit again");
      }
      scored.unseen().forEach(column -> Objects.requireNonNull(unseen.get(column)).add(1));
      if (!Doubles.finite(scored.scores())) {
        unscored.add(1);
        return RowFactory.create(new Object[fields]);
      }
      Object[] outputs = outputs(predictor.model(), scored.scores());
      Attribution attribution = scorer.value().get().attribution();
      if (attribution == null) {
        return RowFactory.create(outputs);
      }
      Object[] cells =
          Stream.concat(
                  Arrays.stream(outputs), attribution.cells(features, scored.scores()).stream())
              .toArray();
      return RowFactory.create(Arrays.copyOf(cells, fields));
    }

    private static Object[] outputs(LinearModel model, double[] scores) {
      if (!model.loss().hasClassScores()) {
        double score = scores[0];
        return model.loss().classifies()
            ? new Object[] {score, model.probability(score), model.classOf(score > 0)}
            : new Object[] {score, model.loss().predict(score)};
      }
      double[] probabilities = Predictor.softmax(scores);
      int best = Predictor.highest(scores);
      return Stream.<Object>concat(
              Stream.of(scores[best], probabilities[best], model.classes().get(best)),
              Arrays.stream(probabilities).boxed())
          .toArray();
    }
  }

  /**
   * Parquet's options that spare it the attempt at a dictionary for the added numbers, which are
   * nearly all different.
   */
  Map<String, String> withoutDictionaries() {
    return addedNumbers.stream()
        .collect(Collectors.toMap(name -> "parquet.enable.dictionary#" + name, name -> "false"));
  }

  Dataset<Row> frame() {
    return frame;
  }

  /** What the user should know, once the frame has been written. */
  List<String> warnings() {
    List<String> warnings = new ArrayList<>(empty.warnings(predictor));
    unseen.forEach(
        (column, count) -> {
          if (count.sum() > 0) {
            warnings.add(
                "column '"
                    + column
                    + "': "
                    + count.sum()
                    + " row(s) have a level unseen in training, which counts as 0");
          }
        });
    unread.forEach(
        column -> warnings.add("column '" + column + "' is left out, since Spark cannot read it"));
    if (unscored.sum() > 0) {
      warnings.add(
          unscored.sum()
              + " row(s) have an empty or non-finite numeric feature or offset, or an exposure that is not above 0, and so an empty prediction");
    }
    return warnings;
  }
}
