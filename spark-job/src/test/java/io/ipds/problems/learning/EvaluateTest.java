package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.testing.People;
import io.ipds.testing.Workspace;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** {@code evaluate}, through the command. */
class EvaluateTest {
  private static final String FAIR =
      People.CLASSIFY
          + """
      constraints = [
        { type = rate-gap, rate = selection, by = [sex], at-most = 0.1 }
        { type = rate, rate = recall, by = [town], at-least = 0.5 }
        { type = loss, where = "hired = 'yes'", at-most = 0.9 }
        { type = score-gap, by = [sex], where = "age + 1 > 22", at-most = 1 }
      ]
      """;

  private static Workspace work;
  private static People people;
  private static Workspace.Outcome fair;

  @BeforeAll
  static void fit(@TempDir Path root) {
    work = new Workspace(root);
    people = People.draw(1200, 1).savedIn(work);
    fair = work.solve(FAIR).optimal();
  }

  private static Workspace.Outcome evaluate(Path model, String csv, Object... more) {
    String name = UUID.randomUUID().toString();
    Path output = work.root().resolve(name);
    return work.run(
        output,
        Stream.concat(
                Stream.of(
                    "evaluate",
                    model,
                    "--input",
                    work.write(name + ".csv", csv),
                    "--output",
                    output),
                Stream.of(more))
            .toArray());
  }

  /** The table with one column's cells changed, given each row's number and its cell. */
  private static String changed(
      String csv, String column, BiFunction<Integer, String, String> change) {
    List<String> lines = csv.lines().toList();
    int place = List.of(lines.get(0).split(",", -1)).indexOf(column);
    return IntStream.range(0, lines.size())
        .mapToObj(
            i -> {
              String[] cells = lines.get(i).split(",", -1);
              cells[place] = i == 0 ? column : change.apply(i - 1, cells[place]);
              return String.join(",", cells);
            })
        .collect(Collectors.joining("\n"));
  }

  private static String without(String column, String csv) {
    return csv.replaceFirst(column, "other_" + column.length());
  }

  private static JsonNode entry(JsonNode list, String field, String value) {
    return list.findParents(field).stream()
        .filter(own -> own.get(field).asText().equals(value))
        .findFirst()
        .orElseThrow();
  }

  private static List<String> verdicts(JsonNode result, int constraint) {
    return result.get("constraints").findParents("key").stream()
        .filter(own -> own.get("key").asText().equals("constraints[" + constraint + "]"))
        .map(
            own ->
                own.get("verdict").asText()
                    + (own.has("reason") ? ": " + own.get("reason").asText() : ""))
        .distinct()
        .toList();
  }

  @Test
  void theTrainingRowsGiveTheFiguresOfTheSolveAndNoDrift() {
    JsonNode result =
        evaluate(fair.folder(), people.csv(), "--set", "data.partitions=2").optimal().result();
    assertEquals("executors", result.get("placement").asText());
    assertEquals("met", result.get("status").asText());
    assertEquals(fair.result().get("constraints").size(), result.get("constraints").size());
    for (JsonNode solved : fair.result().get("constraints")) {
      assertEquals(
          solved.get("value").asDouble(),
          entry(result.get("constraints"), "name", solved.get("name").asText())
              .get("value")
              .asDouble(),
          1e-12);
    }
    assertEquals(
        fair.result().at("/groups/0/auc").asDouble(), result.at("/groups/0/auc").asDouble(), 1e-12);
    assertEquals(0, result.at("/drift/0/psi").asDouble(), 1e-12);
    assertEquals(0, result.at("/outputDrift/psi").asDouble(), 1e-12);
  }

  @Test
  void driftCountsShiftedNumbersEmptyCellsAndUnseenLevels() {
    People next = People.draw(800, 2);
    String csv =
        changed(
            changed(next.csv(), "town", (i, cell) -> i % 4 == 0 ? "<b>Bern" : cell),
            "income",
            (i, cell) -> i % 20 == 0 ? "" : cell);
    Workspace.Outcome outcome =
        evaluate(
            fair.folder(), changed(csv, "age", (i, cell) -> "" + (Integer.parseInt(cell) + 5)));
    JsonNode result = outcome.result();
    assertEquals("town", result.at("/drift/0/feature").asText());
    assertEquals(0.25, result.at("/drift/0/unseenShare").asDouble(), 1e-12);
    assertEquals(
        0.05, entry(result.get("drift"), "feature", "income").get("emptyShare").asDouble(), 1e-12);
    assertEquals(760, result.get("scoredRows").asInt());
    double[] cuts = Json.numbers(fair.json("model.json").at("/training/features/0/cuts"));
    double psi = 0;
    for (int bin = 0; bin <= cuts.length; bin++) {
      double low = bin == 0 ? Double.NEGATIVE_INFINITY : cuts[bin - 1];
      double high = bin == cuts.length ? Double.POSITIVE_INFINITY : cuts[bin];
      double then = people.mean(p -> p.age() > low && p.age() <= high ? 1 : 0);
      double now =
          Math.max(0.5 / 800, next.mean(p -> p.age() + 5 > low && p.age() + 5 <= high ? 1 : 0));
      assertEquals(0.1, then, 0.03);
      psi += (now - then) * Math.log(now / then);
    }
    assertEquals(psi, entry(result.get("drift"), "feature", "age").get("psi").asDouble(), 1e-9);
    assertTrue(outcome.err().contains("training had no row of town = <b>Bern"), outcome.err());
    assertFalse(work.read(outcome.folder().resolve("report.html")).contains("<b>Bern"));
  }

  @Test
  void onlyAMissBeyondItsIntervalExitsWithFive() {
    Map<String, Double> model = fair.model();
    IntFunction<Workspace.Outcome> biased =
        rows ->
            evaluate(
                fair.folder(),
                without(
                    "hired",
                    changed(
                        new People(people.rows().subList(0, rows)).csv(),
                        "sex",
                        (i, cell) ->
                            (People.score(model, people.rows().get(i)) > 0) == (i % 3 > 0)
                                ? "m"
                                : "f")));
    Workspace.Outcome many = biased.apply(1200);
    assertEquals(5, many.code(), many.out() + many.err());
    assertEquals(List.of("missed"), verdicts(many.result(), 0));
    assertEquals(List.of("not-judged: the table has no labels"), verdicts(many.result(), 1));
    assertFalse(many.result().has("groups"));
    JsonNode few = biased.apply(12).optimal().result();
    assertEquals(List.of("inconclusive"), verdicts(few, 0));
    assertEquals("inconclusive", few.get("status").asText());
  }

  @Test
  void whatCannotBeJudgedIsNeverCalledMet() {
    JsonNode nothing =
        evaluate(fair.folder(), without("sex", without("hired", people.csv()))).optimal().result();
    assertEquals("not-judged", nothing.get("status").asText());
    assertEquals(List.of("not-judged: the table has no column 'sex'"), verdicts(nothing, 0));
    assertEquals(3, nothing.get("drift").size());

    JsonNode men =
        evaluate(fair.folder(), people.where(p -> p.sex().equals("m")).csv()).optimal().result();
    assertEquals("inconclusive", men.get("status").asText());
    assertEquals(
        List.of(
            "not-judged: the table has no row of sex = f",
            "not-judged: fewer than two groups have rows to compare"),
        verdicts(men, 0));

    JsonNode early =
        evaluate(fair.folder(), changed(people.csv(), "hired", (i, cell) -> "")).optimal().result();
    assertEquals(List.of("met"), verdicts(early, 0));
    assertEquals(List.of("not-judged: no row has a label"), verdicts(early, 2));

    JsonNode lost =
        evaluate(fair.folder(), changed(people.csv(), "income", (i, cell) -> ""))
            .optimal()
            .result();
    assertEquals("not-judged", lost.get("status").asText());
    assertEquals("income", lost.at("/drift/0/feature").asText());
  }

  @Test
  void rowsWithoutALabelCountOnlyWhereNoneIsNeeded() {
    String some = changed(people.csv(), "hired", (i, cell) -> i < 500 ? cell : "");
    JsonNode mixed = evaluate(fair.folder(), some).optimal().result();
    JsonNode known =
        evaluate(fair.folder(), new People(people.rows().subList(0, 500)).csv()).optimal().result();
    String gap = "selection gap (by sex)";
    assertEquals(
        entry(fair.result().get("constraints"), "name", gap).get("value"),
        entry(mixed.get("constraints"), "name", gap).get("value"));
    assertEquals(known.at("/groups/0/confusion"), mixed.at("/groups/0/confusion"));
    assertEquals(
        entry(known.get("constraints"), "key", "constraints[2]").get("high").asDouble(),
        entry(mixed.get("constraints"), "key", "constraints[2]").get("high").asDouble(),
        1e-12);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "loss = softmax",
        "loss = poisson, exposure = weight, splines = auto",
        "loss = quantile, weight = weight, data.missing = term"
      })
  void otherModelsGiveWhatTheirValidationGave(String keys) {
    boolean fills = keys.contains("missing");
    UnaryOperator<String> withGaps =
        csv -> changed(csv, "age", (i, cell) -> fills && i % 9 == 0 ? "" : cell);
    work.write("own.csv", withGaps.apply(people.csv()));
    String csv = withGaps.apply(People.draw(300, 3).csv());
    work.write("next.csv", csv);
    Workspace.Outcome solved =
        work.solve(
                People.JOB
                    + "label = visits, data.path = own.csv, validation.path = next.csv\n"
                    + "constraints = [{ type = loss, by = [sex], where = \"age * weight > 0\", at-most = 9 }]\n"
                    + keys)
            .optimal();
    JsonNode result = evaluate(solved.folder(), csv).optimal().result();
    Json.fields(solved.result().at("/validation/groups/0"))
        .forEach(
            (name, value) ->
                assertEquals(
                    value.asDouble(), result.at("/groups/0").path(name).asDouble(), 1e-9, name));
    assertEquals(
        "No drift stands out.", result.get("summary").asText().replaceFirst(".*?\\. ", ""));
    for (String other :
        List.of(
            without("visits", csv), changed(csv, "visits", (i, cell) -> i % 2 == 0 ? "" : cell))) {
      JsonNode fewer = evaluate(solved.folder(), other).optimal().result();
      assertEquals(
          result.at("/outputDrift/psi").asDouble(), fewer.at("/outputDrift/psi").asDouble(), 1e-12);
    }
    if (fills) {
      assertEquals(
          List.of("not-judged: the table has no column 'weight'"),
          verdicts(evaluate(solved.folder(), without("weight", csv)).result(), 0));
    }
  }

  @Test
  void aModelOfAnEarlierReleaseHasNoDriftAndAPublishedOneHasNothingElse() {
    Path stored = Path.of("src/test/resources/format-1").toAbsolutePath();
    Workspace.Outcome old =
        evaluate(stored.resolve("outputs/groups"), work.read(stored.resolve("data/rows.csv")))
            .optimal();
    assertEquals("met", old.result().get("status").asText());
    assertTrue(
        old.result().get("drift").isEmpty() && old.out().contains("Drift is not measured"),
        old.out());

    Path published =
        work.write("published/model.json", work.read(fair.folder().resolve("model.json")))
            .getParent();
    JsonNode alone = evaluate(published, people.csv()).optimal().result();
    assertEquals("not-judged", alone.get("status").asText());
    assertEquals(3, alone.get("drift").size());
  }

  @Test
  void badInputIsRefusedAndNothingIsLost() {
    Path input = work.write("again.csv", people.csv());
    work.run(
            fair.folder(),
            "evaluate",
            fair.folder(),
            "--input",
            input,
            "--output",
            fair.folder(),
            "--overwrite")
        .refused("never replaces");
    Path output = work.root().resolve("again");
    Object[] words = {"evaluate", fair.folder(), "--input", input, "--output", output};
    Workspace.Outcome first = work.run(output, words).optimal();
    JsonNode result = first.result();
    assertEquals(result, work.run(output, words).optimal().result());
    work.verify(first).refused("holds an evaluation");
    work.write("again.csv", changed(people.csv(), "hired", (i, cell) -> "perhaps"));
    work.run(output, words).refused("--overwrite");
    work.run(output, Stream.concat(Stream.of(words), Stream.of("--overwrite")).toArray())
        .refused("'perhaps'");
    assertEquals(result, first.result());
    evaluate(fair.folder(), without("income", people.csv())).refused("no column 'income'");
    evaluate(fair.folder(), changed(people.csv(), "age", (i, cell) -> "old"))
        .refused("'age' is of type string");
  }

  @Test
  void verifyChecksTheStoredProfileOfASample() {
    work.write("large.csv", People.draw(30_000, 4).csv());
    Workspace.Outcome solved =
        work.solve(People.CLASSIFY + "data.path = large.csv, weight = weight").optimal();
    assertEquals(20_000, solved.json("model.json").at("/training/effectiveRows").asDouble(), 1500);
    assertTrue(
        work.verify(solved).optimal().out().contains("right about the means and distributions"));
    Path file = solved.folder().resolve("model.json");
    String model = work.read(file);
    for (String before :
        List.of("\"termMeans\":{\"age\":[", "\"shares\":[", "\"effectiveRows\":")) {
      work.write(
          file.toString(), model.replaceFirst(Pattern.quote(before) + "[^],]*", before + "7"));
      assertTrue(work.verify(solved).out().contains("WRONG  model.json is wrong about"), before);
    }
  }
}
