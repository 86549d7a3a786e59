package io.ipds.local;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each command is a process of its own, since only one that has not started Spark can spare it. */
class WithoutSparkTest {
  @TempDir Path folder;

  private JsonNode solve(String name, String heap) throws Exception {
    List<String> command =
        (List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "@../conf/jvm.options",
            "-XX:TieredStopAtLevel=1",
            heap,
            "-Dspark.master=local[2]",
            "-Dspark.testing.reservedMemory=0",
            "-cp",
            System.getProperty("java.class.path"),
            LocalRunner.class.getName(),
            "solve",
            folder.resolve("job.conf").toString(),
            "--output",
            folder.resolve(name).toString()));

    Process run = new ProcessBuilder(command).redirectErrorStream(true).start();
    String said = new String(run.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertEquals(0, run.waitFor(), said);
    return new ObjectMapper().readTree(folder.resolve(name).resolve("result.json").toFile());
  }

  @Test
  void dataThatFitsIsSolvedAloneAndAnyOtherFallsBackToSparkWithTheSameBits() throws Exception {
    Random random = new Random(1);
    // Such numbers take more room in memory than in the file, so the load finds out late that they
    // do not fit.
    Files.write(
        folder.resolve("rows.csv"),
        Stream.concat(
                Stream.of("a,b,c,g,y"),
                Stream.generate(
                        () -> {
                          int a = random.nextInt(9);
                          return a
                              + "e-9,"
                              + random.nextInt(9)
                              + "e-9,"
                              + random.nextInt(9)
                              + "e-9,"
                              + (a + random.nextInt(9)) / 6
                              + ","
                              + (a + 3 * random.nextGaussian() > 4 ? 1 : 0);
                        })
                    .limit(1_000_000))
            .toList());
    Files.writeString(
        folder.resolve("job.conf"),
        """
        problem = learning, data.path = rows.csv, label = y, loss = logistic, exclude = [g], compare-plain = false
        constraints = [{type = score-gap, where = "y = 1", by = [g], at-most = 0.1}]
        """);
    JsonNode alone = solve("alone", "-Xmx1g");
    JsonNode tooLarge = solve("large", "-Xmx128m");
    assertEquals(0, alone.at("/seconds/start").asDouble());
    assertTrue(tooLarge.at("/seconds/start").asDouble() > 0);
    assertEquals("executors", tooLarge.get("placement").asText());
    assertEquals(
        Files.readString(folder.resolve("alone/model.json")),
        Files.readString(folder.resolve("large/model.json")));
  }
}
