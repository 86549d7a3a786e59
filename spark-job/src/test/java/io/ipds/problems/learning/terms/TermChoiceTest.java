package io.ipds.problems.learning.terms;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.linalg.Doubles;
import io.ipds.linalg.SubsetCholesky;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.model.Predictor;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.RowFactory;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code terms = auto} on a synthetic table whose true effects are known. */
class TermChoiceTest {
  private static final double NOISE = 0.3;
  private static final String JOB =
      "problem = learning\ndata.path = t.csv\nlabel = y\nloss = squared\nweight = w\nterms = auto\nintercept = free\nexclude = [class, won]\n";

  /** {@code gappy} is NaN where it is empty. */
  private record Unit(
      double wave,
      double left,
      double right,
      double gappy,
      double idle,
      String town,
      double weight,
      double noise) {
    double truth() {
      return Math.sin(2 * wave)
          + (left > 5000 && right > 0.4 ? 1.5 : 0)
          + (Double.isNaN(gappy) ? 1 : 0.3 * gappy)
          + (town.equals("t0") ? 0.5 : 0);
    }

    double label() {
      return truth() + noise;
    }

    double number(String name) {
      return Map.of("wave", wave, "left", left, "right", right, "gappy", gappy, "idle", idle)
          .get(name);
    }

    String line() {
      return Stream.of(
              wave,
              left,
              right,
              Double.isNaN(gappy) ? "" : gappy,
              idle,
              town,
              weight,
              label(),
              label() > 1.5 ? "high" : label() > 0 ? "middle" : "low",
              label() > 1)
          .map(String::valueOf)
          .collect(Collectors.joining(","));
    }
  }

  private static final List<Unit> UNITS = draw(1, 3000);
  private Workspace work;

  private static List<Unit> draw(int seed, int rows) {
    Random random = new Random(seed);
    return Stream.generate(
            () ->
                new Unit(
                    random.nextGaussian(),
                    5000 + random.nextGaussian(),
                    random.nextDouble(),
                    random.nextInt(8) == 0 ? Double.NaN : random.nextGaussian(),
                    random.nextGaussian(),
                    "t" + (int) (30 * Math.pow(random.nextDouble(), 3)),
                    0.5 + random.nextDouble(),
                    NOISE * random.nextGaussian()))
        .limit(rows)
        .toList();
  }

  private void write(String name, List<Unit> units) {
    work.write(
        name,
        units.stream()
            .map(Unit::line)
            .collect(
                Collectors.joining("\n", "wave,left,right,gappy,idle,town,w,y,class,won\n", "\n")));
  }

  @BeforeEach
  void writeTables(@TempDir Path root) {
    work = new Workspace(root);
    write("t.csv", UNITS);
    write("new.csv", draw(2, 3000));
  }

  private static JsonNode inputs(Workspace.Outcome solved) {
    return solved.json("model.json").get("inputs");
  }

  private static Set<String> paired(Workspace.Outcome solved) {
    Set<String> names = new TreeSet<>();
    inputs(solved)
        .path("pairs")
        .forEach(pair -> pair.forEach(axis -> names.add(axis.get("feature").asText())));
    return names;
  }

  private static double heldOutError(Workspace.Outcome solved) {
    return solved.result().at("/validation/groups/0/rmse").asDouble();
  }

  @Test
  void itFindsTheCurveThePairAndTheEmptyCellAndLeavesLittleButTheNoise() {
    Workspace.Outcome solved = work.solve(JOB, "validation.path=new.csv").optimal();
    assertEquals(NOISE, heldOutError(solved), 0.1 * NOISE);
    assertTrue(paired(solved).containsAll(Set.of("left", "right")), paired(solved).toString());
    assertEquals(1, solved.model().get("gappy is empty=yes"), 0.1);
    assertEquals(4, solved.result().get("formatVersion").asInt());
    work.verify(solved).optimal();

    assertTrue(
        heldOutError(work.solve(JOB, "validation.path=new.csv", "interactions=[]").optimal())
            > 1.4 * NOISE);
  }

  private static int bin(JsonNode axis, Unit unit) {
    if (axis.has("levels")) {
      return IntStream.range(0, axis.get("levels").size())
          .filter(k -> Json.strings(axis.get("levels").get(k)).contains(unit.town))
          .findFirst()
          .orElse(axis.get("levels").size());
    }
    double value = unit.number(axis.get("feature").asText());
    return Double.isNaN(value)
        ? axis.get("cuts").size() + 1
        : (int) Arrays.stream(Json.numbers(axis.get("cuts"))).filter(cut -> cut < value).count();
  }

  /** What an entry of model.json multiplies, by the documented definitions. */
  private static double value(JsonNode model, JsonNode entry, Unit unit) {
    String name = entry.get("feature").asText();
    JsonNode pair = model.at("/inputs/pairs").path(name);
    if (entry.has("level")) {
      String level =
          pair.isArray()
              ? bin(pair.get(0), unit) + ":" + bin(pair.get(1), unit)
              : name.equals("town") ? unit.town : Double.isNaN(unit.gappy) ? "yes" : "";
      return level.equals(entry.get("level").asText()) ? 1 : 0;
    }
    double filled =
        Double.isNaN(unit.number(name))
            ? model.get("emptyCells").get(name).asDouble()
            : unit.number(name);
    return Doubles.clip(filled, entry.get("from").asDouble(), entry.get("to").asDouble());
  }

  @Test
  void theCertificateIsThatOfAPlainRidgeOnTheWrittenTermsAndScales() {
    List<Unit> units = UNITS.subList(0, 900);
    write("t.csv", units);
    Workspace.Outcome solved = work.solve(JOB).optimal();
    JsonNode model = solved.json("model.json");
    assertFalse(paired(solved).isEmpty());
    double total = units.stream().mapToDouble(Unit::weight).sum();
    double[] share = Doubles.of(units.size(), i -> units.get(i).weight / total);
    UnaryOperator<double[]> centred =
        column -> {
          double mean = Doubles.dot(share, column);
          return Doubles.of(column.length, i -> Math.sqrt(share[i]) * (column[i] - mean));
        };
    List<double[]> columns = new ArrayList<>();
    for (JsonNode entry : model.get("coefficients")) {
      String name = entry.get("feature").asText();
      JsonNode trend = model.at("/inputs/trends").path(name);
      boolean isTrend =
          trend.isArray()
              && trend.get(0).equals(entry.get("from"))
              && trend.get(1).equals(entry.get("to"));
      double[] column =
          centred.apply(Doubles.of(units.size(), i -> value(model, entry, units.get(i))));
      double scale = model.at("/inputs/scales").get(isTrend ? name + " (trend)" : name).asDouble();
      double least =
          trend.isArray() && !isTrend
              ? 0.1 * (entry.get("to").asDouble() - entry.get("from").asDouble())
              : 0;
      columns.add(
          Doubles.times(
              scale / (entry.has("level") ? 1 : Math.max(least, Doubles.norm(column))), column));
    }
    double[] label = centred.apply(Doubles.of(units.size(), i -> units.get(i).label()));
    double l2 = solved.result().at("/terms/l2").asDouble();
    SubsetCholesky factor =
        new SubsetCholesky(
            IntStream.range(0, columns.size())
                .mapToObj(
                    a ->
                        Doubles.of(
                            columns.size(),
                            b -> Doubles.dot(columns.get(a), columns.get(b)) + (a == b ? l2 : 0)))
                .toArray(double[][]::new));
    IntStream.range(0, columns.size()).forEach(factor::append);
    double[] right = Doubles.of(columns.size(), a -> Doubles.dot(columns.get(a), label));
    double optimum = (Doubles.dot(label, label) - Doubles.dot(right, factor.solve(right))) / 2;

    assertEquals(optimum, solved.objective(), 1e-9 * optimum);
    assertEquals(optimum, solved.result().get("lowerBound").asDouble(), 1e-6 * optimum);
    // One of Newton's steps solves least squares, but only if the Hessian is right.
    assertEquals(2, solved.passes());
  }

  @Test
  void theChoiceDependsOnTheTrainingRowsAndTheSeedAlone() {
    JsonNode inputs = inputs(work.solve(JOB).optimal());
    assertEquals(inputs, inputs(work.solve(JOB, "validation.path=new.csv").optimal()));
    assertEquals(inputs, inputs(work.solve(JOB, "solver.placement=executors").optimal()));
    assertNotEquals(inputs, inputs(work.solve(JOB, "solver.seed=5").optimal()));
  }

  @Test
  void statedKeysAreKeptAndABoundedOrExcludedFeatureEntersNoPair() {
    Workspace.Outcome solved =
        work.solve(
                JOB
                    + "l2 = 0.001\nexclude = [class, won, town]\nsplines = [{feature = left, monotone = decreasing}, {feature = wave, knots = [-3, 0, 3]}]")
            .optimal();
    assertEquals(0.001, solved.result().at("/terms/l2").asDouble());
    assertEquals("[-3.0,0.0,3.0]", inputs(solved).at("/knots/wave").toString());
    assertTrue(
        Collections.disjoint(paired(solved), Set.of("left", "town")), paired(solved).toString());
    solved
        .json("model.json")
        .get("coefficients")
        .forEach(
            entry ->
                assertTrue(
                    !entry.get("feature").asText().equals("left")
                        || entry.get("value").asDouble() <= 0));
    work.verify(solved).optimal();
    Path result = solved.folder().resolve("result.json");
    JsonNode otherJob = solved.result();
    ((ArrayNode) otherJob.at("/job/splines/1/knots")).add(4);
    work.write(result.toString(), otherJob.toString());
    work.verify(solved).refused("does not have the knots of splines[1]");
  }

  @Test
  void listedPairsAndEmptyCellsNeedNoOtherChosenTerm() {
    Workspace.Outcome solved =
        work.solve(
                JOB,
                "terms=linear",
                "data.missing=term",
                "interactions=[[LEFT, right]]",
                "validation.path=new.csv")
            .optimal();
    assertEquals(Set.of("left", "right"), paired(solved));
    assertFalse(inputs(solved).has("knots"));
    assertEquals(1, solved.model().get("gappy is empty=yes"), 0.1);
    assertTrue(
        heldOutError(solved)
            < 0.95
                * heldOutError(
                    work.solve(JOB, "terms=linear", "data.missing=term", "validation.path=new.csv")
                        .optimal()));
    work.verify(solved).optimal();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "loss = quantile",
        "objective {type = cvar, tail = 0.3}",
        "label = class, exclude = [y, won], loss = softmax",
        "label = won, exclude = [y, class], loss = hinge",
        "label = won, exclude = [y, class], loss = logistic, constraints = [{type = rate, rate = recall, at-least = 0.97}]"
      })
  void itServesOtherLossesAndObjectivesFarBetterThanLinearTerms(String keys) {
    write("t.csv", UNITS.subList(0, 1000));
    Workspace.Outcome solved = work.solve(JOB + keys, "validation.path=new.csv").optimal();
    Workspace.Outcome linear =
        work.solve(JOB + keys, "validation.path=new.csv", "terms=linear", "data.missing=term")
            .optimal();
    String loss = "/validation/groups/0/loss";
    assertTrue(
        solved.result().at(loss).asDouble() < 0.75 * linear.result().at(loss).asDouble(),
        solved.out() + linear.out());
    assertTrue(solved.passes() < 60, solved.out());
    work.verify(solved).optimal();
  }

  @Test
  void aWarmStartFromOtherKnotsBeginsNearTheAnswer() {
    Workspace.Outcome earlier = work.solve(JOB, "data.path=new.csv", "interactions=[]").optimal();
    Workspace.Outcome solved =
        work.solve(JOB, "interactions=[]", "solver.warm-start=" + earlier.folder()).optimal();
    assertNotEquals(inputs(earlier).get("knots"), inputs(solved).get("knots"));
    LinearModel from =
        ModelFile.read(new Folder(new Configuration(false), earlier.folder().toString()));
    LinearModel to =
        ModelFile.read(new Folder(new Configuration(false), solved.folder().toString()));
    Predictor start =
        new Predictor(
            new LinearModel(
                to.loss(),
                to.features(),
                from.coefficientsIn(to.features(), List.of()),
                List.of(),
                to.means(),
                null));
    for (Unit unit : UNITS.subList(0, 50)) {
      Row row = RowFactory.create(unit.wave, unit.left, unit.right, 0.0, unit.idle, "t0");
      assertEquals(
          new Predictor(from).scoresOrRefusal(row)[0], start.scoresOrRefusal(row)[0], 0.15);
    }
  }

  @Test
  void whatCannotBeChosenIsRefusedWithItsRemedy() {
    work.solve(JOB, "l2=0").refused("remove l2");
    work.solve(JOB, "standardize=false").refused("standardize = false");
    work.solve(JOB, "interactions=[left, right]").refused("interactions", "a list of pairs");
    work.solve(JOB, "interactions=[[left, left]]")
        .refused("interactions[0]", "two different features");
    work.solve(JOB, "interactions=[[left, rihgt]]").refused("interactions[0]", "'rihgt'", "right");
    work.solve(JOB, "interactions=[[left, class]]")
        .refused("interactions[0]", "'class' is no numeric or text feature");
    work.solve(
            JOB,
            "interactions=[[left, right]]",
            "splines=[{feature = left, monotone = increasing}]")
        .refused("'left' is monotone");
  }

  @Test
  void verifyNoticesAChangedScale() {
    Workspace.Outcome solved = work.solve(JOB).optimal();
    JsonNode model = solved.json("model.json");
    ((ObjectNode) model.at("/inputs/scales")).put("wave", 1e-3);
    work.write(
        work.root().relativize(solved.folder().resolve("model.json")).toString(), model.toString());
    assertNotEquals(0, work.verify(solved).code());
  }
}
