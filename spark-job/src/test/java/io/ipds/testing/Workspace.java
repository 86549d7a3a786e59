package io.ipds.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.ipds.command.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;

/** A folder in which a test writes files and runs the command on them. */
public record Workspace(Path root) {
  /** What a command did. */
  public record Outcome(int code, String out, String err, Path folder) {
    public JsonNode json(String name) {
      try {
        return new ObjectMapper().readTree(folder.resolve(name).toFile());
      } catch (IOException e) {
        throw new AssertionError("exit " + code + ": " + err, e);
      }
    }

    public JsonNode result() {
      return json("result.json");
    }

    public double objective() {
      return result().get("objective").asDouble();
    }

    public double passes() {
      return result().get("passes").asDouble();
    }

    public Outcome optimal() {
      assertEquals(0, code, out + err);
      return this;
    }

    /** Coefficients by "feature" or "feature=level", and the intercept by the empty name. */
    public Map<String, Double> model() {
      Map<String, Double> values =
          new TreeMap<>(Map.of("", json("model.json").get("intercept").asDouble()));
      json("model.json")
          .get("coefficients")
          .forEach(
              c ->
                  values.put(
                      c.get("feature").asText()
                          + (c.has("level") ? "=" + c.get("level").asText() : ""),
                      c.get("value").asDouble()));
      return values;
    }

    public void refused(String... phrases) {
      assertEquals(2, code, out + err);
      for (String phrase : phrases) {
        assertTrue(err.contains(phrase), "no '" + phrase + "' in: " + err);
      }
      assertFalse(err.contains("\tat "), err);
    }
  }

  public Path write(String name, byte[] content) {
    try {
      Files.createDirectories(root.resolve(name).getParent());
      return Files.write(root.resolve(name), content);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Path write(String name, String content) {
    return write(name, content.getBytes(UTF_8));
  }

  public String read(Path file) {
    try {
      return Files.readString(root.resolve(file));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Outcome run(Path folder, Object... words) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    int code =
        Main.run(
            Arrays.stream(words).map(String::valueOf).toArray(String[]::new),
            () -> TestSpark.SESSION,
            new PrintWriter(out),
            new PrintWriter(err),
            false);
    return new Outcome(code, out.toString(), err.toString(), folder);
  }

  /** Solves a job into a new folder. Each extra word is an option, or else a KEY=VALUE to set. */
  public Outcome solve(String job, String... extras) {
    return solveInto(root.resolve("out-" + UUID.randomUUID()), job, extras);
  }

  public Outcome solveInto(Path output, String job, String... extras) {
    Stream<String> more =
        Arrays.stream(extras)
            .flatMap(word -> word.startsWith("--") ? Stream.of(word) : Stream.of("--set", word));
    return run(
        output,
        Stream.concat(Stream.of("solve", write("job.conf", job), "--output", output), more)
            .toArray());
  }

  public Outcome verify(Outcome solved) {
    return run(solved.folder(), "verify", solved.folder());
  }
}
