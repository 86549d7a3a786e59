package io.ipds.local;

import io.ipds.command.PythonWorker;
import java.io.IOException;

/** The Python package's own JVM, set up as that of the {@code ipds} command. */
public final class LocalWorker {
  private LocalWorker() {}

  public static void main(String[] arguments) throws IOException, InterruptedException {
    LocalRunner.prepare(false);
    PythonWorker.serve();
  }
}
