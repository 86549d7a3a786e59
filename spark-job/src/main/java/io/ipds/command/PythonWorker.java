package io.ipds.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import io.ipds.engine.LazySpark;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.PrintWriter;
import java.util.List;
import java.util.stream.StreamSupport;

/**
 * The process that the Python package keeps when it has no Spark session. A line of standard input
 * is a call of {@link PythonBridge}, and a line of standard output an event of that call. Python
 * sends a call only after the last event of the one before. The end of the input cancels the call
 * and ends the process, so it cannot outlive Python.
 */
public final class PythonWorker {
  /** A call that leaves more than this in the heap is followed by a collection. */
  private static final long MAX_GARBAGE_BYTES = 1L << 30;

  private PythonWorker() {}

  public static void serve() throws IOException, InterruptedException {
    PrintWriter events = new PrintWriter(System.out, true, UTF_8);
    // What a user's own class prints is no event.
    System.setOut(System.err);
    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    ObjectMapper parser = new ObjectMapper();
    BackgroundCall last = null;
    for (String line = requests.readLine(); line != null; line = requests.readLine()) {
      if (last != null) {
        last.join();
      }
      last = start(parser.readTree(line), events);
    }
    if (last != null) {
      last.cancel();
    }
    System.exit(0);
  }

  private static BackgroundCall start(JsonNode request, PrintWriter events) {
    LazySpark spark = LazySpark.configured();
    PythonBridge bridge =
        new PythonBridge(
            spark.configuredHadoop(),
            request.path("workingFolder").asText(),
            work -> new BackgroundCall(spark, work, events::println, () -> cleanUp(spark)));
    JsonNode given = request.path("arguments");
    String first = given.path(0).asText();
    String method = request.path("method").asText();
    return switch (method) {
      case "solve" ->
          bridge.solve(
              first,
              given.path(1).asText(),
              texts(given.path(2)),
              given.path(3).asText(),
              given.path(4).asBoolean());
      case "path" ->
          bridge.path(
              first,
              given.path(1).asText(),
              texts(given.path(2)),
              given.path(3).asText(),
              texts(given.path(4)),
              given.path(5).asText(),
              given.path(6).asBoolean());
      case "verify" -> bridge.verify(first, texts(given.path(1)));
      case "evaluate" ->
          bridge.evaluate(
              first, texts(given.path(1)), given.path(2).asText(), given.path(3).asBoolean());
      case "copy" -> bridge.copy(first, given.path(1).asText(), given.path(2).asBoolean());
      case "sql" -> bridge.sql(first, given.path(1).asText());
      default -> throw new IllegalArgumentException("the bridge has no method " + method);
    };
  }

  private static List<String> texts(JsonNode array) {
    return StreamSupport.stream(array.spliterator(), false).map(JsonNode::asText).toList();
  }

  /**
   * With Spark stopped, the next call can do without it. With the heap collected, that call uses
   * the same memory again, and takes no more from Python.
   */
  private static void cleanUp(LazySpark spark) {
    spark.stop();
    Runtime runtime = Runtime.getRuntime();
    if (runtime.totalMemory() - runtime.freeMemory() > MAX_GARBAGE_BYTES) {
      System.gc();
    }
  }
}
