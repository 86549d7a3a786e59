package io.ipds.command;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.engine.LazySpark;
import io.ipds.job.JobContext;
import io.ipds.output.Json;
import io.ipds.solver.Listener;
import io.ipds.solver.Progress;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Consumer;
import java.util.function.Function;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.SparkContext;
import org.apache.spark.sql.SparkSession;

/**
 * Work on a thread of its own, which reports as lines of JSON. So the Python package can show its
 * progress and cancel it, with no call from Java into Python.
 */
public final class BackgroundCall {
  private final String tag = "ipds-" + UUID.randomUUID();
  private final BlockingQueue<ObjectNode> kept = new LinkedBlockingQueue<>();
  private final Consumer<ObjectNode> events;
  private final Thread thread;

  /** The user's Spark, if the work runs there. */
  private final Optional<SparkContext> shared;

  /**
   * In a session that others use too. The events are kept for {@link #events}. The last has the
   * work's {@code value}, or the message of a {@code refusal} or a {@code failure}.
   */
  BackgroundCall(SparkSession session, Function<JobContext, JsonNode> work) {
    SparkContext spark = session.sparkContext();
    shared = Optional.of(spark);
    events = kept::add;
    thread =
        daemon(
            () -> {
              spark.addJobTag(tag);
              spark.setInterruptOnCancel(true);
              run(LazySpark.of(() -> session), work);
            });
    thread.start();
  }

  /**
   * In a process of its own. The events go to {@code events}, and {@code cleanUp} follows the last.
   */
  BackgroundCall(
      LazySpark spark,
      Function<JobContext, JsonNode> work,
      Consumer<ObjectNode> events,
      Runnable cleanUp) {
    shared = Optional.empty();
    this.events = events;
    thread =
        daemon(
            () -> {
              run(spark, work);
              cleanUp.run();
            });
    thread.start();
  }

  private static Thread daemon(Runnable body) {
    Thread thread = new Thread(body, "ipds");
    thread.setDaemon(true);
    return thread;
  }

  private void run(LazySpark spark, Function<JobContext, JsonNode> work) {
    try {
      events.accept(
          Json.object()
              .set("value", work.apply(new JobContext(spark.hadoop(), spark, new Reporter()))));
    } catch (Throwable thrown) { // The caller waits for a last event, whatever went wrong.
      Failure failure = Failure.of(thrown);
      events.accept(
          Json.object()
              .put(failure.code() == Failure.REFUSED ? "refusal" : "failure", failure.message())
              .put("trace", ExceptionUtils.getStackTrace(thrown)));
    }
  }

  private final class Reporter implements Listener {
    private boolean maximum;

    @Override
    public void maximising() {
      maximum = true;
    }

    @Override
    public void progress(Progress progress) {
      events.accept(
          Json.object()
              .put(
                  "progress",
                  "iteration " + progress.iteration() + "  " + Console.figures(progress, maximum)));
    }

    @Override
    public void note(String message) {
      events.accept(Json.object().put("progress", Console.printable(message)));
    }

    @Override
    public void warn(String message) {
      events.accept(Json.object().put("warning", message));
    }
  }

  /** The events since the last call, as a JSON array. */
  public String events() {
    List<ObjectNode> taken = new ArrayList<>();
    kept.drainTo(taken);
    return Json.tree(taken).toString();
  }

  /**
   * Ends this work and its Spark jobs, and no others. It waits a few seconds for them to clean up.
   */
  public void cancel() throws InterruptedException {
    thread.interrupt();
    for (int tries = 0; tries < 50 && thread.isAlive(); tries++) {
      shared.ifPresent(spark -> spark.cancelJobsWithTag(tag));
      thread.join(100);
    }
    shared.ifPresent(spark -> spark.cancelJobsWithTag(tag));
  }

  void join() throws InterruptedException {
    thread.join();
  }
}
