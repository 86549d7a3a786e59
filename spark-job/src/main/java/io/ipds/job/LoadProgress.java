package io.ipds.job;

import io.ipds.engine.LazySpark;
import io.ipds.solver.Listener;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/** Says that the data is loading: at once, and then ever more seldom until it is closed. */
public final class LoadProgress implements AutoCloseable {
  private static final int LONGEST_PAUSE = 30;

  private final Listener listener;
  private final CountDownLatch loaded = new CountDownLatch(1);

  public LoadProgress(Listener listener) {
    this.listener = listener;
  }

  public void start() {
    listener.note("loading the data");
    Thread thread = new Thread(this::report, "ipds load progress");
    thread.setDaemon(true);
    thread.start();
  }

  private void report() {
    try {
      for (int seconds = 0, pause = 2;
          !loaded.await(pause, TimeUnit.SECONDS);
          pause = Math.min(LONGEST_PAUSE, seconds)) {
        seconds += pause;
        note(
            "loading the data: "
                + seconds
                + " s"
                + LazySpark.progress().map(tasks -> ", " + tasks).orElse(""));
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** No line comes after the closing. */
  private synchronized void note(String line) {
    if (loaded.getCount() > 0) {
      listener.note(line);
    }
  }

  @Override
  public synchronized void close() {
    loaded.countDown();
  }
}
