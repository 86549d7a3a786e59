package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Folder;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.model.TrainingProfile;
import io.ipds.testing.People;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.time.LocalDate;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** {@code predict --effects --reasons}, checked against the definitions. */
class ReasonsTest {
  private Workspace work;

  @BeforeEach
  void open(@TempDir Path root) {
    work = new Workspace(root);
  }

  /** Each row's cells by column. No cell holds a comma. */
  private List<Map<String, String>> explained(Workspace.Outcome solved, String input) {
    Path output = solved.folder().resolveSibling(solved.folder().getFileName() + input + ".csv");
    work.run(
            output,
            "predict",
            solved.folder(),
            "--input",
            work.root().resolve(input),
            "--output",
            output,
            "--effects",
            "--reasons",
            3)
        .optimal();
    List<List<String>> lines =
        work.read(output).lines().map(line -> List.of(line.split(",", -1))).toList();
    List<String> header = lines.get(0);
    return lines.stream()
        .skip(1)
        .map(
            cells ->
                header.stream()
                    .collect(
                        Collectors.toMap(name -> name, name -> cells.get(header.indexOf(name)))))
        .toList();
  }

  private static double number(Map<String, String> row, String column) {
    return Double.parseDouble(row.getOrDefault(column, "NaN"));
  }

  private static Map<String, Double> effects(Map<String, String> row) {
    return row.keySet().stream()
        .filter(name -> name.startsWith("effect_"))
        .collect(
            Collectors.toMap(
                name -> name.substring("effect_".length()), name -> number(row, name)));
  }

  private static double total(Map<String, String> row) {
    return effects(row).values().stream().mapToDouble(Double::doubleValue).sum();
  }

  private static void assertExplains(Map<String, String> row, double offset, double direction) {
    assertEquals(number(row, "score"), number(row, "base_score") + total(row) + offset, 1e-9);
    assertEquals(
        Stream.concat(
                effects(row).entrySet().stream()
                    .filter(effect -> direction * effect.getValue() > 1e-10)
                    .sorted(Comparator.comparingDouble(effect -> -direction * effect.getValue()))
                    .map(Map.Entry::getKey),
                Stream.of("", "", ""))
            .limit(3)
            .toList(),
        Stream.of("reason_1", "reason_2", "reason_3").map(row::get).toList());
  }

  private static void assertEffectsAverageZero(
      List<Map<String, String>> rows, ToDoubleFunction<Map<String, String>> weight) {
    for (String feature : effects(rows.get(0)).keySet()) {
      assertEquals(
          0,
          rows.stream()
                  .mapToDouble(row -> weight.applyAsDouble(row) * number(row, "effect_" + feature))
                  .sum()
              / rows.size(),
          1e-10,
          feature);
    }
  }

  @Test
  void everyKindOfTermGoesToItsColumnsAndAPairIsSharedEqually() {
    Random random = new Random(1);
    StringBuilder csv = new StringBuilder("x,z,town,day,w,y\n");
    for (int i = 0; i < 1500; i++) {
      double x = random.nextGaussian();
      double z = random.nextGaussian();
      int town = random.nextInt(3);
      LocalDate day = LocalDate.of(2020, 1, 1).plusDays(random.nextInt(900));
      boolean isEmpty = i % 7 == 0;
      double score =
          (isEmpty ? 2 : 1 - x * x)
              + 2 * z * (town - 1)
              + (day.getDayOfWeek().getValue() > 5 ? 2 : -1);
      csv.append(
          String.join(
              ",",
              isEmpty ? "" : "" + x,
              "" + z,
              "t" + town,
              day.toString(),
              "" + (1 + i % 3),
              random.nextDouble() < 1 / (1 + Math.exp(-score)) ? "yes\n" : "no\n"));
    }
    work.write("t.csv", csv.toString());
    Workspace.Outcome solved =
        work.solve(
                "problem = learning, data.path = t.csv, label = y, weight = w, loss = logistic, terms = auto, interactions = [[z, town]]")
            .optimal();
    JsonNode model = solved.json("model.json");
    assertTrue(
        Stream.of("knots", "empty", "dateParts", "pairs").allMatch(model.get("inputs")::has),
        model.get("inputs").toString());
    List<Map<String, String>> rows = explained(solved, "t.csv");
    assertEquals(Set.of("x", "z", "town", "day"), effects(rows.get(0)).keySet());
    rows.forEach(row -> assertExplains(row, 0, number(row, "score") > 0 ? 1 : -1));
    assertEffectsAverageZero(rows, row -> number(row, "w"));

    // Between two rows that differ only in the town, z's own terms cancel, and half of the pair is
    // left.
    work.write("two.csv", "x,z,town,day\n,1.5,t0,2021-03-01\n,1.5,t2,2021-03-01\n");
    List<Map<String, String>> two = explained(solved, "two.csv");
    ToDoubleFunction<String> change =
        column -> number(two.get(1), column) - number(two.get(0), column);
    double ofPair =
        change.applyAsDouble("score")
            - (solved.model().getOrDefault("town=t2", 0.0)
                - solved.model().getOrDefault("town=t0", 0.0));
    assertTrue(ofPair > 1);
    assertEquals(ofPair / 2, change.applyAsDouble("effect_z"), 1e-9);
    assertEquals(0, change.applyAsDouble("effect_x"));
  }

  @Test
  void aRegressionIsExplainedAgainstTheAverageRowAndSoftmaxTowardItsClass() {
    People people = People.draw(200, 1).savedIn(work);
    Workspace.Outcome counts =
        work.solve(People.REGRESS + "loss = poisson\nexposure = weight").optimal();
    double slope = counts.model().getOrDefault("age", Double.NaN);
    for (Map<String, String> row : explained(counts, "people.csv")) {
      assertExplains(row, Math.log(number(row, "weight")), Math.signum(total(row)));
      assertEquals(
          slope * (number(row, "age") - people.mean(People.Person::age)),
          number(row, "effect_age"),
          1e-12);
    }
    explained(work.solve(People.JOB + "label = visits\nloss = softmax").optimal(), "people.csv")
        .forEach(row -> assertExplains(row, 0, 1));
  }

  @Test
  void theWeakEntriesOfAWideVectorCountAsOneFeature() {
    Random random = new Random(3);
    work.write(
        "t.libsvm",
        IntStream.range(0, 60)
            .mapToObj(
                i ->
                    (i % 2)
                        + IntStream.range(0, 20)
                            .mapToObj(k -> " " + (1 + 20 * i + k) + ":" + random.nextDouble())
                            .collect(Collectors.joining()))
            .collect(Collectors.joining("\n")));
    Workspace.Outcome solved =
        work.solve("problem = learning, data.path = t.libsvm, loss = logistic, l2 = 0.1").optimal();
    assertEquals(1000, solved.json("model.json").at("/training/features").size());
    LinearModel model = ModelFile.read(new Folder(new Configuration(), solved.folder().toString()));
    assertEquals(1001, TrainingProfile.of(model).orElseThrow().termMeans().size());
    work.verify(solved).optimal();
    work.write("few.libsvm", "1 1:0.5 7:2\n0 7:1 9:1\n1 1:1\n0 9:3\n");
    List<Map<String, String>> rows =
        explained(
            work.solve("problem = learning, data.path = few.libsvm, loss = logistic, l2 = 0.1")
                .optimal(),
            "few.libsvm");
    rows.forEach(row -> assertExplains(row, 0, number(row, "score") > 0 ? 1 : -1));
    assertEffectsAverageZero(rows, row -> 1);
  }

  @Test
  void aModelOfAnEarlierReleaseIsRefused() {
    Path stored = Path.of("src/test/resources/format-1").toAbsolutePath();
    work.run(
            work.root(),
            "predict",
            stored.resolve("outputs/groups"),
            "--input",
            stored.resolve("data/rows.csv"),
            "--output",
            work.root().resolve("out.csv"),
            "--reasons",
            2)
        .refused("did not store: fit it again");
  }
}
