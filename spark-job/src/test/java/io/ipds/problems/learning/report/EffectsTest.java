package io.ipds.problems.learning.report;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.data.Source;
import io.ipds.data.Table;
import io.ipds.linalg.Doubles;
import io.ipds.output.Json;
import io.ipds.output.report.Digits;
import io.ipds.output.report.Findings;
import io.ipds.output.report.Grid;
import io.ipds.output.report.Report;
import io.ipds.output.report.Section;
import io.ipds.problems.learning.features.Axis;
import io.ipds.problems.learning.features.DatePart;
import io.ipds.problems.learning.features.EmptyCell;
import io.ipds.problems.learning.features.Feature;
import io.ipds.problems.learning.features.FeatureMap;
import io.ipds.problems.learning.features.Inputs;
import io.ipds.problems.learning.features.Pair;
import io.ipds.problems.learning.features.Spline;
import io.ipds.problems.learning.features.Term;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Listener;
import io.ipds.solver.Settings;
import io.ipds.testing.TestSpark;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.lang3.StringUtils;
import org.apache.commons.text.StringEscapeUtils;
import org.apache.spark.ml.linalg.SQLDataTypes;
import org.apache.spark.ml.linalg.Vectors;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.apache.spark.sql.types.StructType;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The ranking and the drawings of a model with every kind of term and random coefficients, against
 * sums that are worked out row by row.
 */
class EffectsTest {
  private static final int ENTRIES = 60;
  private static final String MARKUP = "<b>York";
  private static final List<String> TOWNS = List.of("Bath", "Leeds", MARKUP);
  private static final List<Double> KNOTS = List.of(20.0, 30.0, 45.0, 60.0, 80.0);
  private static final String PAIR = "age x town";

  /** An empty age is NaN, and an empty town "". No one over 60 lives in Bath. */
  private record Person(
      double age, double debt, int day, String town, String job, int entry, double weight) {
    static Person draw(Random random, int day) {
      double age = random.nextInt(10) == 0 ? Double.NaN : 18 + random.nextInt(65);
      int town = age > 60 ? 1 + random.nextInt(3) : random.nextInt(4);
      return new Person(
          age,
          3 * random.nextGaussian(),
          day,
          town == 3 ? "" : TOWNS.get(town),
          List.of("", "cook", "cook", "nurse").get(random.nextInt(4)),
          random.nextInt(ENTRIES),
          0.5 + 2 * random.nextDouble());
    }

    double stored() {
      return 1 + weight;
    }

    Row row() {
      return RowFactory.create(
          Double.isNaN(age) ? null : age,
          debt,
          (double) day,
          town.isEmpty() ? null : town,
          job.isEmpty() ? null : job,
          Vectors.sparse(ENTRIES, new int[] {entry}, new double[] {stored()}),
          weight,
          entry % 3);
    }
  }

  private final Map<Feature, Integer> positions = new HashMap<>();
  private List<Person> people;
  private double meanAge;
  private LearningData data;
  private LinearModel model;
  private Effects effects;
  private Ranking ranking;

  /** The rows are in the order of their days, so that no block is like another. */
  private void load(int count, String loss, boolean standardize, Settings.Placement placement) {
    Random random = new Random(count);
    people =
        IntStream.range(0, count)
            .mapToObj(i -> Person.draw(random, 18_000 + 900 * i / count))
            .toList();
    meanAge =
        mean(p -> Double.isNaN(p.age()) ? 0 : p.age()) / mean(p -> Double.isNaN(p.age()) ? 0 : 1);
    LearningSpec spec =
        LearningKeys.parse(Map.of("loss", loss, "standardize", standardize), "[]", "", List.of());
    LearningData read =
        LearningData.load(
            table(),
            new LearningData.Options(Source.Missing.TERM, OptionalInt.empty(), placement),
            new ColumnRoles(
                "label",
                Optional.empty(),
                Optional.of("weight"),
                Optional.empty(),
                List.of("age", "debt", "day", "town", "job", "words"),
                List.of(),
                List.of()),
            List.of(spec),
            Listener.SILENT);
    data = read.withTerms(terms(read.statistics().inputs()), read.meanFill());
    FeatureMap features = data.scaling(spec).features();
    features.list().forEach(feature -> positions.put(feature, 1 + positions.size()));
    model =
        data.model(
            spec, features, Doubles.of(data.scaling(spec).dimension(), j -> random.nextGaussian()));
    effects = new Effects(model, data, data.scaling(spec));
    ranking = new Ranking(effects);
  }

  private void loadFew() {
    load(2000, "squared", true, Settings.Placement.DRIVER);
  }

  @AfterEach
  void free() {
    data.close();
  }

  private Table table() {
    return Table.of(
        TestSpark.SESSION.createDataFrame(
            TestSpark.CONTEXT.parallelize(people.stream().map(Person::row).toList(), 2),
            new StructType()
                .add("age", "double")
                .add("debt", "double")
                .add("day", "double")
                .add("town", "string")
                .add("job", "string")
                .add("words", SQLDataTypes.VectorType())
                .add("weight", "double")
                .add("label", "int")));
  }

  /** The pair has two grids, of which the second has its axes the other way round. */
  private static Inputs terms(Inputs read) {
    Inputs plain = new Inputs(read.numeric(), read.text(), read.vectors(), null, List.of("day"));
    Term.Coded town = plain.codedTerms().get(0);
    return plain.with(
        List.of(
            new Spline("age", plain, KNOTS).withTrend(List.of(30.0, 80.0)),
            new Spline("day", plain, List.of(18_000.0, 18_899.0)),
            DatePart.of("day", DatePart.Part.WEEKDAY, plain),
            EmptyCell.of("age", plain),
            EmptyCell.of("town", plain),
            new Pair(
                PAIR,
                new Axis.OfNumbers("age", 0, List.of(40.0)),
                Axis.OfLevels.of(town, List.of(List.of("Bath"), List.of("Leeds", MARKUP)))),
            new Pair(
                PAIR + " (2)",
                Axis.OfLevels.of(town, List.of(List.of("Bath", "Leeds"), List.of(MARKUP))),
                new Axis.OfNumbers("age", 0, List.of(60.0)))));
  }

  private double mean(ToDoubleFunction<Person> value) {
    return people.stream().mapToDouble(p -> p.weight() * value.applyAsDouble(p)).sum()
        / people.stream().mapToDouble(Person::weight).sum();
  }

  private double coefficient(int score, Feature feature) {
    return positions.containsKey(feature) ? model.coefficient(score, positions.get(feature)) : 0;
  }

  private double level(int score, String name, String level) {
    return coefficient(score, new Feature(name, Optional.of(level), Optional.empty()));
  }

  private double number(int score, String name, double x) {
    return x * coefficient(score, new Feature(name, Optional.empty(), Optional.empty()));
  }

  private double piece(int score, String name, double from, double to, double x) {
    return Math.min(Math.max(x, from), to)
        * coefficient(
            score, new Feature(name, Optional.empty(), Optional.of(new Feature.Piece(from, to))));
  }

  private double ofAge(int score, double age) {
    if (Double.isNaN(age)) {
      return ofAge(score, meanAge) + level(score, "age is empty", "yes");
    }
    return piece(score, "age", 30, 80, age)
        + IntStream.range(1, KNOTS.size())
            .mapToDouble(k -> piece(score, "age", KNOTS.get(k - 1), KNOTS.get(k), age))
            .sum();
  }

  private double ofTown(int score, String town) {
    return town.isEmpty() ? level(score, "town is empty", "yes") : level(score, "town", town);
  }

  private double ofPair(int score, double age, String town) {
    String first =
        (Double.isNaN(age) ? 2 : age > 40 ? 1 : 0)
            + ":"
            + (town.isEmpty() ? 2 : town.equals("Bath") ? 0 : 1);
    String second =
        (town.isEmpty() ? 2 : town.equals(MARKUP) ? 1 : 0)
            + ":"
            + (Double.isNaN(age) ? 2 : age > 60 ? 1 : 0);
    return level(score, PAIR, first) + level(score, PAIR + " (2)", second);
  }

  private double added(String name, int score, Person p) {
    return switch (name) {
      case "age" -> ofAge(score, p.age());
      case "debt" -> number(score, name, p.debt());
      case "day" ->
          piece(score, name, 18_000, 18_899, p.day())
              + level(
                  score,
                  "weekday of day",
                  Integer.toString(LocalDate.ofEpochDay(p.day()).getDayOfWeek().getValue()));
      case "town" -> ofTown(score, p.town());
      case "job" -> level(score, name, p.job());
      case PAIR -> ofPair(score, p.age(), p.town());
      default -> name.equals("words[" + p.entry() + "]") ? number(score, name, p.stored()) : 0;
    };
  }

  private double deviation(String name) {
    int scores = model.scores();
    double variance = 0;
    for (int k = 0; k < scores; k++) {
      int score = k;
      ToDoubleFunction<Person> own =
          p ->
              added(name, score, p)
                  - (scores == 1
                      ? 0
                      : IntStream.range(0, scores).mapToDouble(j -> added(name, j, p)).sum()
                          / scores);
      double mean = mean(own);
      variance += mean(p -> Math.pow(own.applyAsDouble(p) - mean, 2)) / scores;
    }
    return Math.sqrt(variance);
  }

  @ParameterizedTest
  @CsvSource({"squared, true, DRIVER", "squared, false, EXECUTORS", "softmax, true, DRIVER"})
  void theRankingIsByTheDeviationOfAllThatAFeatureAdds(
      String loss, boolean standardize, Settings.Placement placement) {
    load(2000, loss, standardize, placement);
    Map<String, Double> expected = new HashMap<>();
    List.of("age", "debt", "day", "town", "job", PAIR)
        .forEach(name -> expected.put(name, deviation(name)));
    IntStream.range(0, ENTRIES)
        .mapToObj(j -> "words[" + j + "]")
        .forEach(name -> expected.put(name, deviation(name)));
    assertEquals(expected.size(), ranking.count);
    assertEquals(
        expected.keySet().stream()
            .sorted(Comparator.comparing(expected::get, Comparator.reverseOrder()))
            .limit(Grid.MAX_ROWS)
            .toList(),
        ranking.places.stream().limit(Grid.MAX_ROWS).map(Ranking.Place::name).toList());
    for (Ranking.Place place : ranking.places) {
      assertEquals(
          expected.get(place.name()), place.deviation(), 1e-9 * place.deviation(), place.name());
    }
    assertFalse(effects.areEstimated());
  }

  @Test
  void manyRowsAreMeasuredOnABoundedSampleOfAllBlocks() {
    load(40_000, "squared", true, Settings.Placement.DRIVER);
    assertEquals(20_000, effects.sample().weights().length, 1000);
    for (Ranking.Place place : ranking.places) {
      if (!place.terms().isEmpty()) {
        assertEquals(
            deviation(place.name()), place.deviation(), 0.03 * place.deviation(), place.name());
      }
    }
    assertTrue(html(ranking.section()).contains("measured on a sample"));
  }

  private static String html(Section section) {
    String page =
        Report.of(
            Json.object().put("status", "optimal"),
            List.of(),
            new Findings("", List.of(), List.of(section)));
    assertFalse(page.contains("<b>") || page.contains("NaN"), page);
    return page;
  }

  private static String figure(String page, String title) {
    return Objects.requireNonNull(
        StringUtils.substringBetween(page, "<figcaption>" + title + "</figcaption>", "</figure>"));
  }

  private static List<String> all(String pattern, String markup) {
    return Pattern.compile(pattern)
        .matcher(markup)
        .results()
        .map(found -> StringEscapeUtils.unescapeXml(found.group(1)))
        .toList();
  }

  @Test
  void aCurveIsDrawnWithItsTrendAndItsEmptyCell() {
    loadFew();
    String page = html(new CurveSection(effects, Optional.empty()).section(ranking));
    assertEquals(
        deviation("age") > deviation("day") ? List.of("age", "day") : List.of("day", "age"),
        all("<figcaption>(.*?)<", page));
    String figure = figure(page, "age");
    double mean = mean(p -> ofAge(0, p.age()));
    // The grid's lines and their labels give the picture's scale.
    double[] lines = numbers(all("class=\"grid\" d=\"M\\d+ ([\\d.]+)H", figure));
    double[] labels = numbers(all("text-anchor=\"end\">(.*?)<", figure));
    double[] heights = numbers(all(",([\\d.]+)", all("points=\"(.*?)\"", figure).get(0)));
    assertEquals(KNOTS.size(), heights.length);
    for (int k = 0; k < heights.length; k++) {
      double share = (ofAge(0, KNOTS.get(k)) - mean - labels[0]) / (labels[1] - labels[0]);
      assertEquals(lines[0] + share * (lines[1] - lines[0]), heights[k], 0.5);
    }
    assertTrue(figure.contains("adds " + Digits.signed(ofAge(0, Double.NaN) - mean)), figure);
    // Ages are even, and the empty ones make no peak at their mean.
    double[] bars = numbers(all("v-([\\d.]+)H", figure));
    Arrays.sort(bars);
    assertTrue(bars[bars.length - 3] < 1.5 * bars[bars.length / 2], figure);
    assertTrue(all(">([^<]+)</text>", figure(page, "day")).contains("2020"), page);
  }

  private static double[] numbers(List<String> texts) {
    return texts.stream().mapToDouble(Double::parseDouble).toArray();
  }

  @Test
  void aPairsGridsAreSummedInOneMapWithBlanksWhereNoRowIs() {
    loadFew();
    String page = html(new PairSection(effects).section(ranking));
    assertEquals(List.of(PAIR), all("<figcaption>(.*?)<", page));
    double mean = mean(p -> ofPair(0, p.age(), p.town()));
    List<Double> expected = new ArrayList<>();
    for (double age : new double[] {40, 60, 61, Double.NaN}) {
      for (String town : List.of("Bath", "Leeds", MARKUP, "")) {
        if (!(age > 60 && town.equals("Bath"))) {
          expected.add(ofPair(0, age, town) - mean);
        }
      }
    }
    List<String> texts = all(">([^<]+)</text>", figure(page, PAIR));
    for (int k = 0; k < expected.size(); k++) {
      assertEquals(expected.get(k), Double.parseDouble(texts.get(k)), 0.051);
    }
    assertEquals(
        "age|\u2264 40|40 to 60|> 60|(empty)|Bath|Leeds|<b>York|(other or empty)|town",
        String.join("|", texts.subList(expected.size(), texts.size())));
  }

  @Test
  void levelsAreListedWithTheirSharesAndTheEmptyCell() {
    loadFew();
    String text =
        StringEscapeUtils.unescapeXml(
            html(new LevelSection(effects, ranking).section())
                .replace("</td>", "|")
                .replaceAll("<[^>]*>", ""));
    double mean = mean(p -> ofTown(0, p.town()));
    for (String town : List.of("Bath", MARKUP, "")) {
      String line =
          String.join(
              "|",
              town.isEmpty() ? "(empty)" : town,
              Digits.percent(mean(p -> p.town().equals(town) ? 1 : 0)),
              Digits.signed(ofTown(0, town) - mean));
      assertTrue(text.contains(line), line + " in " + text);
    }
    assertTrue(text.matches("(?s).*weekday of day.*Mon\\|.*Tue\\|.*Sun\\|.*"), text);
  }
}
