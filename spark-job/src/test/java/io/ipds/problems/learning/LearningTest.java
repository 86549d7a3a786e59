package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.linalg.Roots;
import io.ipds.output.Json;
import io.ipds.problems.learning.loss.LossType;
import io.ipds.testing.People;
import io.ipds.testing.TestSpark;
import io.ipds.testing.Workspace;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Models are judged by the contract's definitions, written plainly in {@link People}. */
class LearningTest {
  private static final String PARITY =
      "constraints = [{type = score-gap, by = [sex], at-most = 0.05}]\n";
  private Workspace work;
  private People people;

  @BeforeEach
  void save(@TempDir Path folder) {
    work = new Workspace(folder);
    people = People.draw(300, 1).savedIn(work);
  }

  private double risk(String type, String loss, Map<String, Double> model) {
    ToDoubleFunction<People.Person> each = p -> People.loss(loss, People.score(model, p), p);
    return switch (type) {
      case "mean" -> people.mean(each);
      case "worst-group" ->
          Stream.of("m", "f")
              .mapToDouble(sex -> people.where(p -> p.sex().equals(sex)).mean(each))
              .max()
              .orElseThrow();
      case "cvar" ->
          people.rows().stream().mapToDouble(each).sorted().skip(90).average().orElseThrow();
      case "kl" -> 2 * Math.log(people.mean(p -> Math.exp(each.applyAsDouble(p) / 2)));
      default -> {
        double t =
            Roots.ofFalling(
                level -> people.mean(p -> Math.max(0, 1 + (each.applyAsDouble(p) - level) / 2)) - 1,
                0,
                100);
        yield t
            + people.mean(p -> Math.pow(Math.max(0, 1 + (each.applyAsDouble(p) - t) / 2), 2))
            - 1;
      }
    };
  }

  private double gap(Map<String, Double> model) {
    double all = people.mean(p -> People.score(model, p));
    return Stream.of("m", "f")
        .mapToDouble(
            sex ->
                Math.abs(
                    people.where(p -> p.sex().equals(sex)).mean(p -> People.score(model, p)) - all))
        .max()
        .orElseThrow();
  }

  @ParameterizedTest
  @ValueSource(strings = {"logistic", "squared-hinge", "squared", "huber", "poisson"})
  void everyObjectiveIsRightAndNoFeasibleNeighbourBeatsTheBound(String loss) {
    Map<String, String> objectives =
        Map.of(
            "mean",
            "",
            "worst-group",
            "by = [sex]",
            "cvar",
            "tail = 0.7",
            "kl",
            "penalty = 2",
            "chi-square",
            "penalty = 2");
    objectives.forEach(
        (type, parameter) -> {
          Workspace.Outcome outcome =
              work.solve(
                      (LossType.named(loss).with(Map.of()).classifies()
                              ? People.CLASSIFY
                              : People.REGRESS)
                          + PARITY
                          + "objective { type = "
                          + type
                          + "\n"
                          + parameter
                          + " }",
                      "loss=" + loss)
                  .optimal();
          Map<String, Double> model = outcome.model();
          assertEquals(
              risk(type, loss, model) + people.penalty(loss, model),
              outcome.objective(),
              1e-9,
              type);
          assertTrue(gap(model) <= 0.05 * (1 + 2e-6), type);
          double bound = outcome.result().get("lowerBound").asDouble();
          Random random = new Random(1);
          int feasible = 0;
          for (int trial = 0; trial < 60; trial++) {
            Map<String, Double> near = new TreeMap<>(model);
            near.replaceAll((name, value) -> value * (1 + 0.003 * random.nextGaussian()));
            if (gap(near) <= 0.05) {
              feasible++;
              assertTrue(risk(type, loss, near) + people.penalty(loss, near) >= bound, type);
            }
          }
          assertTrue(feasible > 5);
        });
  }

  @Test
  void theWorstSingleRowIsFittedInTensOfPasses() {
    Workspace.Outcome outcome =
        work.solve(People.REGRESS + PARITY + "objective { type = cvar, tail = 0.001 }").optimal();
    Map<String, Double> model = outcome.model();
    assertEquals(
        people.rows().stream()
                .mapToDouble(p -> People.loss("squared", People.score(model, p), p))
                .max()
                .orElseThrow()
            + people.penalty("squared", model),
        outcome.objective(),
        1e-9);
    assertTrue(outcome.passes() < 60, outcome.out());
  }

  @Test
  void ridgeAndLassoMatchTheirClosedForms() {
    work.write("line.csv", "x,noise,label\n-1,1,0\n-1,-1,0.1\n1,1,4\n1,-1,4.1\n");
    String job =
        "problem = learning\ndata.path = line.csv\nloss = squared\nl2 = 1\nsolver.tolerance = 1e-13\nsolver.absolute-tolerance = 0\n";
    Map<String, Double> ridge = work.solve(job).optimal().model();
    assertArrayEquals(
        new double[] {2.05, 1, -0.025},
        new double[] {ridge.get(""), ridge.get("x"), ridge.get("noise")},
        1e-6);
    Map<String, Double> lasso = work.solve(job, "l1=0.5").optimal().model();
    assertEquals(0.75, lasso.get("x"), 1e-6);
    assertEquals(0.0, lasso.get("noise"));
    Workspace.Outcome held =
        work.solve(job + "constraints = [{type = coefficient, feature = x, at-most = 0.5}]")
            .optimal();
    assertEquals(0.5, held.model().get("x"));
    assertEquals(1, held.result().at("/constraints/0/multiplier").asDouble(), 1e-6);
  }

  @Test
  void aMultiplierIsThePriceOfTighteningItsBound() {
    IntFunction<Workspace.Outcome> at =
        step ->
            work.solve(
                    People.CLASSIFY
                        + "constraints = [{type = loss, where = \"hired = 'yes'\", at-most = "
                        + (0.3 + 0.001 * step)
                        + "}]",
                    "solver.tolerance=1e-10")
                .optimal();
    assertEquals(
        (at.apply(-1).objective() - at.apply(1).objective()) / 0.002,
        at.apply(0).result().at("/constraints/0/multiplier").asDouble(),
        1e-3);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "objective { type = worst-group, by = [town] }",
        "objective { type = chi-square, penalty = 1 }"
      })
  void partitionsAndPlacementDoNotChangeTheOptimumAndRepeatsGiveTheSameBits(String objective) {
    People.draw(30_000, 2).savedIn(work);
    String job = People.CLASSIFY + PARITY + objective;
    double optimum = work.solve(job, "data.partitions=1").optimal().objective();
    assertEquals(
        optimum,
        work.solve(job, "data.partitions=2", "solver.placement=executors").optimal().objective(),
        1e-6 * optimum);
    Workspace.Outcome seven =
        work.solve(job, "data.partitions=7", "solver.placement=executors").optimal();
    assertEquals(optimum, seven.objective(), 1e-6 * optimum);
    assertTrue(seven.result().get("rounds").asLong() >= seven.passes());
    assertEquals(
        seven.model(), work.solve(job, "data.partitions=7", "solver.placement=executors").model());
    assertEquals(
        seven.model(), work.solve(job, "data.partitions=7", "solver.placement=driver").model());
  }

  @Test
  void aWeightEqualsRepeatedRows() {
    String job = People.CLASSIFY + PARITY + "objective { type = cvar, tail = 0.7 }";
    double weighted = work.solve(job, "weight=weight").optimal().objective();
    new People(
            people.rows().stream()
                .flatMap(p -> Collections.nCopies((int) p.weight(), p).stream())
                .toList())
        .savedIn(work);
    assertEquals(weighted, work.solve(job).optimal().objective(), 2e-6 * weighted);
  }

  @Test
  void bothMethodsAndBothSchedulesAgree() {
    String job = People.CLASSIFY + "objective { type = worst-group, by = [sex] }\nl2 = 1\n";
    double optimum = work.solve(job).optimal().objective();
    assertEquals(optimum, work.solve(job, "solver.method=randomized").optimal().objective(), 2e-6);
    assertEquals(
        optimum,
        work.solve(job, "solver.schedule=paper", "solver.tolerance=1e-4").optimal().objective(),
        2e-4);
    assertEquals(
        optimum,
        work.solve(
                job,
                "solver.schedule=paper",
                "solver.tolerance=1e-3",
                "solver.failure-probability=0.1")
            .optimal()
            .objective(),
        2e-3);
    String robust = People.CLASSIFY + "objective { type = kl, penalty = 1 }\nl2 = 1\n";
    assertEquals(
        work.solve(robust, "solver.method=randomized").optimal().objective(),
        work.solve(robust, "solver.schedule=paper", "solver.tolerance=3e-3").optimal().objective(),
        3e-3);
  }

  @Test
  void aConflictIsProvedAndOnlyItsConstraintsAreNamed() {
    Workspace.Outcome outcome =
        work.solve(
            People.CLASSIFY
                + "constraints = [{type = score-gap, by = [sex], at-most = 50}, {type = loss, by = [hired], at-most = 0.2}]");
    assertEquals(3, outcome.code());
    assertEquals(
        List.of(
            "constraints[1]: loss (hired = no) <= 0.2",
            "constraints[1]: loss (hired = yes) <= 0.2"),
        Json.strings(outcome.result().at("/conflict/constraints")));
    assertTrue(outcome.result().at("/conflict/radius").isNull());
    assertFalse(Files.exists(outcome.folder().resolve("model.json")));
    assertEquals(0, work.verify(outcome).code());
    assertEquals(
        3,
        work.solve(
                People.CLASSIFY
                    + "constraints = [{type = coefficient, feature = age, at-least = 1, at-most = 0}]")
            .code());
  }

  @Test
  void limitsAndStallsKeepTheBestPointAndATrueBound() {
    double optimum = work.solve(People.CLASSIFY + PARITY).objective();
    Workspace.Outcome limited = work.solve(People.CLASSIFY + PARITY, "solver.max-passes=2");
    assertEquals(
        List.of(4, "limit", 2.0),
        List.of(limited.code(), limited.result().get("status").asText(), limited.passes()));
    assertTrue(limited.result().get("lowerBound").asDouble() <= optimum);
    assertEquals(0, work.verify(limited).code());
    // The paper's first inner solve takes dozens of passes, so this limit must hold inside it.
    assertEquals(
        5,
        work.solve(People.CLASSIFY + PARITY, "solver.schedule=paper", "solver.max-passes=5")
            .passes());
    assertEquals(
        4,
        work.solve(People.CLASSIFY + PARITY, "solver.schedule=paper", "solver.max-time=200ms")
            .code());
    Workspace.Outcome stalled =
        work.solve(
            People.CLASSIFY + "objective { type = cvar, tail = 0.7 }\n" + PARITY,
            "solver.tolerance=0",
            "solver.absolute-tolerance=0");
    assertEquals(
        List.of(4, "stalled"), List.of(stalled.code(), stalled.result().get("status").asText()));
  }

  @Test
  void theRowsThatMatterAreWrittenWithTheirNumbers() {
    Workspace.Outcome outcome =
        work.solve(
                People.REGRESS + "objective { type = cvar, tail = 0.2 }",
                "solver.placement=executors",
                "solver.tolerance=1e-4")
            .optimal();
    Map<String, Double> model = outcome.model();
    double[] losses =
        people.rows().stream()
            .mapToDouble(p -> People.loss("squared", People.score(model, p), p))
            .toArray();
    double threshold = Arrays.stream(losses).sorted().toArray()[240];
    List<Row> rows =
        TestSpark.SESSION
            .read()
            .parquet(outcome.folder().resolve("multipliers").toString())
            .collectAsList();
    assertEquals(300, rows.stream().mapToDouble(row -> row.getDouble(1)).sum(), 1e-6);
    for (Row row : rows) {
      double loss = losses[(int) row.getLong(0)];
      if (Math.abs(loss - threshold) > 0.3 * threshold) {
        assertEquals(loss > threshold ? 5 : 0, row.getDouble(1), 0.1);
      }
    }
  }

  @Test
  void groupsAreReportedOnTrainingAndValidationData() {
    People held = People.draw(200, 7);
    work.write("held.csv", held.csv().replace("Leeds", "Unseen"));
    Workspace.Outcome outcome =
        work.solve(People.CLASSIFY + PARITY, "validation.path=" + work.root().resolve("held.csv"))
            .optimal();
    Map<String, Double> model = outcome.model();
    People women = people.where(p -> p.sex().equals("f"));
    JsonNode group = outcome.result().at("/groups/1");
    ToDoubleFunction<People.Person> selected = p -> People.score(model, p) > 0 ? 1 : 0;
    assertEquals(
        List.of("sex = f", women.rows().size()),
        List.of(group.get("name").asText(), group.get("rows").asInt()));
    assertArrayEquals(
        new double[] {
          women.mean(p -> People.score(model, p)),
          women.mean(selected),
          women.where(People.Person::hired).mean(selected),
          women.where(p -> !p.hired()).mean(selected),
          women.mean(p -> p.hired() == People.score(model, p) > 0 ? 1 : 0)
        },
        Stream.of("meanScore", "selectionRate", "truePositiveRate", "falsePositiveRate", "accuracy")
            .mapToDouble(field -> group.get(field).asDouble())
            .toArray(),
        1e-9);
    model.remove("town=Leeds");
    assertEquals(
        held.mean(p -> People.loss("logistic", People.score(model, p), p)),
        outcome.result().at("/validation/groups/0/loss").asDouble(),
        1e-9);
  }

  @Test
  void aWarmStartTakesAtMostHalfThePassesAlsoWithNewLevelsAndGroups() {
    People all = People.draw(8400, 3);
    String job =
        People.CLASSIFY
            + "l2 = 1e-4\nconstraints = [{type = score-gap, by = [town], at-most = 0.1}, {type = loss, where = \"hired = 'yes'\", at-most = 0.1}]";
    new People(all.rows().subList(0, 8000)).savedIn(work);
    Workspace.Outcome earlier = work.solve(job).optimal();
    all.savedIn(work);
    Workspace.Outcome cold = work.solve(job).optimal();
    Workspace.Outcome warm = work.solve(job, "solver.warm-start=" + earlier.folder()).optimal();
    assertEquals(cold.objective(), warm.objective(), 2e-6);
    assertTrue(warm.passes() <= cold.passes() / 2, warm.passes() + " against " + cold.passes());
    work.write("people.csv", all.csv().replace("Leeds", "York"));
    assertEquals(
        cold.objective(),
        work.solve(job, "solver.warm-start=" + earlier.folder()).optimal().objective(),
        2e-6);
  }
}
