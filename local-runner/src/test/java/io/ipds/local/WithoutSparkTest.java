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

  /** Into a folder that is named after the placement. */
  private JsonNode solve(String name) throws Exception {
    List<String> command =
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "@../conf/jvm.options",
            "-XX:TieredStopAtLevel=1",
            "-Xmx1g",
            "-Dspark.master=local[2]",
            "-cp",
            System.getProperty("java.class.path"),
            LocalRunner.class.getName(),
            "solve",
            folder.resolve("job.conf").toString(),
            "--output",
            folder.resolve(name).toString(),
            "--set=solver.placement=" + name);

    Process run = new ProcessBuilder(command).redirectErrorStream(true).start();
    String said = new String(run.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertEquals(0, run.waitFor(), said);
    return new ObjectMapper().readTree(folder.resolve(name).resolve("result.json").toFile());
  }

  @Test
  void dataThatFitsIsSolvedWithoutSparkToTheSameBits() throws Exception {
    Random random = new Random(1);
    // Enough rows for two partitions.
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
                    .limit(500_000))
            .toList());
    Files.writeString(
        folder.resolve("job.conf"),
        """
        problem = learning, data.path = rows.csv, label = y, loss = logistic, exclude = [g], compare-plain = false
        constraints = [{type = score-gap, where = "y = 1", by = [g], at-most = 0.1}]
        """);
    assertEquals(0, solve("auto").at("/seconds/start").asDouble());
    assertTrue(solve("executors").get("rounds").asInt() > 0);
    assertEquals(
        Files.readString(folder.resolve("executors/model.json")),
        Files.readString(folder.resolve("auto/model.json")));
  }
}
