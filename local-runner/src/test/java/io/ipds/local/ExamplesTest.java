package io.ipds.local;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.ObjectMapper;
import io.ipds.command.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.spark.sql.SparkSession;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ExamplesTest {
  private static final Path ROOT = Path.of("..");
  private static final SparkSession SPARK = start();

  private static final Map<String, String> OTHER_ROUTES =
      Map.of(
          "blend.conf",
          "working-sets",
          "portfolio.conf",
          "working-sets",
          "feed.conf",
          "interior-point",
          "cvar.conf",
          "newton-on-risk",
          "quantile.conf",
          "newton-on-kink",
          "lending.conf",
          "rate-search",
          "rates.conf",
          "rate-search",
          "offers.conf",
          "sifting");

  private static SparkSession start() {
    LocalRunner.setDefaults();
    return SparkSession.builder().getOrCreate();
  }

  static List<Path> examples() throws IOException {
    try (Stream<Path> files = Files.list(ROOT.resolve("conf/examples"))) {
      return files.filter(file -> file.toString().endsWith(".conf")).sorted().toList();
    }
  }

  /** Runs the command, and returns what it printed. */
  static String expect(int code, String... arguments) {
    StringWriter log = new StringWriter();
    assertEquals(
        code,
        Main.run(arguments, () -> SPARK, new PrintWriter(log), new PrintWriter(log), false),
        log::toString);
    return log.toString();
  }

  @ParameterizedTest
  @MethodSource("examples")
  void solvesAndVerifies(Path job, @TempDir Path scratch) throws IOException {
    String output = scratch.resolve("out").toString();
    expect(job.endsWith("infeasible.conf") ? 3 : 0, "solve", job.toString(), "--output", output);
    expect(0, "verify", output);
    assertTrue(Files.exists(Path.of(output, "report.html")));
    assertEquals(
        OTHER_ROUTES.getOrDefault(job.getFileName().toString(), "outer-loop"),
        new ObjectMapper()
            .readTree(Path.of(output, "result.json").toFile())
            .path("route")
            .asText());
  }

  @Test
  void theReadmeShowsAnExampleWhoseBoundsHoldOnValidation(@TempDir Path scratch)
      throws IOException {
    Path job = ROOT.resolve("conf/examples/lending.conf");
    assertTrue(
        Files.readString(ROOT.resolve("README.md"))
            .contains(Files.readString(job).replaceAll("(?m)^#.*\n", "")));
    String log = expect(0, "solve", job.toString(), "--output", scratch.resolve("out").toString());
    assertTrue(log.contains("validation rows") && !log.contains("misses"), log);
  }

  @Test
  void theDocsShowTheExampleThatIsCompiled() throws IOException {
    String source = Files.readString(Path.of("src/main/java/io/ipds/examples/FairDepot.java"));
    assertTrue(
        Files.readString(ROOT.resolve("docs/library.md"))
            .contains(source.substring(source.indexOf("/**"))));
  }
}
