package io.ipds.output;

import io.ipds.solver.Refusal;
import java.io.UncheckedIOException;
import java.lang.management.ManagementFactory;
import java.time.Duration;
import java.util.UUID;
import java.util.concurrent.CancellationException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Keeps two runs from writing one folder. The holder rewrites a file every few seconds, so that a
 * killed run's lock can be told from a live one's without comparing clocks.
 */
final class Lock implements AutoCloseable {
  private static final String FILE = "lock";
  static final Duration BEAT = Duration.ofSeconds(2);
  private static final int MISSED_BEATS = 5;

  private final Folder work;
  private final String identity =
      ManagementFactory.getRuntimeMXBean().getName() + " " + UUID.randomUUID();
  private final Thread heart = new Thread(this::beatUntilClosed, "ipds-lock");
  private long beats;
  private boolean closed;

  Lock(Folder work, Folder output) {
    this.work = work;
    boolean free = isFree();
    if (free) {
      work.write(FILE, identity);
      // Of two runs that began together, the later writer wins.
      pause(Duration.ofMillis(30));
    }
    if (!free || !isHeld()) {
      throw new Refusal(
          "another run is writing " + output + ": wait for it, or choose another --output");
    }
    heart.setDaemon(true);
    heart.start();
  }

  private String content() {
    try {
      return work.text(FILE);
    } catch (UncheckedIOException absentOrBeingWritten) {
      return "";
    }
  }

  private boolean isFree() {
    String first = content();
    if (!work.has(FILE) || isDeadProcess(first)) {
      return true;
    }
    for (int check = 0; check < 4 * MISSED_BEATS; check++) {
      pause(BEAT.dividedBy(4));
      if (!content().equals(first)) {
        return !work.has(FILE);
      }
    }
    return true;
  }

  /** The lock begins with pid@host. */
  private boolean isDeadProcess(String lock) {
    Matcher holder = Pattern.compile("(\\d{1,10})(@\\S+ ).*").matcher(lock);
    return holder.matches()
        && identity.contains(holder.group(2))
        && !work.location().contains("://")
        && ProcessHandle.of(Long.parseLong(holder.group(1))).isEmpty();
  }

  private static void pause(Duration time) {
    try {
      Thread.sleep(time.toMillis());
    } catch (InterruptedException e) {
      // Going on without the pause would take a live run for a dead one.
      Thread.currentThread().interrupt();
      throw new CancellationException("interrupted");
    }
  }

  /** False once another run has taken the lock over, believing this one dead. */
  synchronized boolean isHeld() {
    return content().startsWith(identity);
  }

  private synchronized void beatUntilClosed() {
    while (!closed) {
      try {
        wait(BEAT.toMillis());
        String seen = content();
        // An empty file is a beat that failed. A missing one was removed by a run that took over.
        if (!closed && (seen.startsWith(identity) || (seen.isEmpty() && work.has(FILE)))) {
          work.write(FILE, identity + " " + ++beats);
        }
      } catch (InterruptedException e) {
        return;
      } catch (UncheckedIOException passingFault) {
        // The next beat tries again, and the commit checks the lock in any case.
      }
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    notifyAll();
    if (isHeld()) {
      work.delete(FILE);
    }
  }
}
