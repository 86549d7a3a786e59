package io.ipds.command;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.output.Json;
import io.ipds.testing.People;
import io.ipds.testing.PlainTable;
import io.ipds.testing.Workspace;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class InitTest {
  private Workspace work;
  private Path job;

  @BeforeEach
  void prepare(@TempDir Path folder) {
    work = new Workspace(folder);
    job = folder.resolve("new.conf");
    List<String> lines = People.draw(300, 1).csv().lines().toList();
    work.write(
        "people.csv",
        IntStream.range(0, lines.size())
            .mapToObj(
                i ->
                    i == 0
                        ? "customer id,\"size \"\"m\"\"\n# ${x}\",day," + lines.get(0)
                        : 7 * i
                            + ","
                            + (i % 9 == 0 ? "" : i % 5)
                            + ",2020-01-"
                            + (10 + i % 19)
                            + ","
                            + lines.get(i))
            .collect(Collectors.joining("\n")));
  }

  private Workspace.Outcome init(String label, String... more) {
    return work.run(
        job,
        Stream.concat(
                Stream.of(
                    "init", work.root().resolve("people.csv"), "--label", label, "--output", job),
                Stream.of(more))
            .toArray());
  }

  @ParameterizedTest
  @CsvSource({"HIRED, logistic", "town, softmax", "income, squared"})
  void theJobSolvesAsItStandsAndWithEachSuggestion(String label, String loss) {
    init(label).optimal();
    String text = work.read(job);
    JsonNode result = work.solve(text).optimal().result();
    assertEquals(loss, result.at("/job/loss").asText());
    assertEquals(List.of("customer id", "sex"), Json.strings(result.at("/job/exclude")));
    assertEquals("term", result.at("/job/data/missing").asText());
    assertTrue(result.at("/terms/l2").asDouble() > 0);
    assertTrue(text.contains("data.path = \"people.csv\"") && text.contains("by = [sex]"), text);
    work.solve(text.replaceAll("(?m)^ *# (\\{|splines|objective)", "$1"), "--dry-run").optimal();
  }

  @Test
  void aDateIsAFeatureUnlessItsDayAndMonthCouldBeSwapped() {
    work.write(
        "people.csv",
        new PlainTable(60)
            .with("plain", i -> "2020-01-" + (10 + i % 19))
            .with("unclear", i -> "01/0" + (1 + i % 9) + "/2020")
            .with("y", i -> i % 7)
            .csv());
    init("y").optimal();
    String text = work.read(job);
    assertTrue(text.contains("plain: 19 dates") && text.contains("exclude = [unclear]"), text);
    assertEquals(
        List.of("plain"),
        Json.strings(work.solve(text).optimal().json("model.json").at("/inputs/dates")));
  }

  @Test
  void aCountGetsItsExposureAndLosesIdentifiersAndLeaks() {
    work.write(
        "people.csv",
        new PlainTable(200)
            .with("rownames", i -> 3 * i + i % 2)
            .with("LoanNr", i -> 7919 * i % 10007)
            .with("income", i -> 30_000 + 7919 * i % 10007)
            .with("Exposure", i -> (1 + i % 10) / 10.0)
            .with("paid", i -> i % 7 < 5 ? 0 : 100 + i)
            .with("y", i -> Math.max(0, i % 7 - 4))
            .csv());
    init("y").optimal();
    JsonNode keys = work.solve(work.read(job)).optimal().result().get("job");
    assertEquals("poisson", keys.get("loss").asText());
    assertEquals("Exposure", keys.get("exposure").asText());
    assertEquals(List.of("rownames", "LoanNr", "paid"), Json.strings(keys.get("exclude")));
  }

  @Test
  void itAsksWhichOutcomeIsFavourableUnlessThatIsGiven() {
    assertTrue(init("hired").optimal().out().contains("want: hired = yes, or hired = no?"));
    assertTrue(work.read(job).contains("rate-ratio, rate = selection"));
    assertTrue(work.read(job).contains("rate-ratio, rate = non-selection"));
    job = work.root().resolve("told.conf");
    init("hired", "--favourable", "maybe").refused("--favourable", "no class");
    assertFalse(init("hired", "--favourable", "No").optimal().out().contains("?"));
    assertFalse(work.read(job).contains("rate-ratio, rate = selection"));
    assertTrue(work.read(job).contains("rate-ratio, rate = non-selection"));
  }

  @Test
  void refusesAnUnknownLabelAndKeepsAnExistingFile() {
    init("hird").refused("--label", "Did you mean 'hired'");
    assertFalse(Files.exists(job));
    work.write("new.conf", "mine");
    init("hired").refused("exists");
    assertEquals("mine", work.read(job));
  }
}
