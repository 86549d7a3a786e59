package io.ipds.output;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.job.Context;
import io.ipds.job.Job;
import io.ipds.job.Kind;
import io.ipds.solver.Checkpoints;
import io.ipds.solver.Listener;
import io.ipds.solver.Run;
import io.ipds.solver.Status;
import io.ipds.testing.TestSpark;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.apache.commons.io.FileUtils;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The resources hold a checkpoint of format 1, taken in the middle of a job on synthetic rows. */
class StoredCheckpointTest {
  private static final Path STORED = Path.of("src/test/resources/format-1/interrupted");

  private static Folder folder(Path path) {
    return new Folder(new Configuration(), path.toUri().toString());
  }

  private static Run solve(Checkpoints checkpoints, Consumer<String> onPacked) {
    Job job = Job.read(folder(STORED.resolve("job.conf")), List.of());
    Run run = new Run(job.settings(), Listener.SILENT, checkpoints);
    try (Kind.Loaded loaded =
        job.kind().load(new Context(new Configuration(), TestSpark.SPARK, Listener.SILENT), run)) {
      onPacked.accept(loaded.packing());
      loaded.solve(run, Optional.empty()).close();
    }
    assertEquals(Status.OPTIMAL, run.status());
    return run;
  }

  @Test
  void itResumesWithItsRowMultipliers(@TempDir Path scratch) throws IOException {
    FileUtils.copyDirectory(STORED.resolve("checkpoints").toFile(), scratch.toFile());
    CheckpointStore store =
        new CheckpointStore(
            folder(scratch),
            folder(scratch.resolve("scratch")),
            "stored",
            Duration.ofDays(1),
            Listener.SILENT);

    Run resumed = solve(store, store::loaded);

    Run fresh = solve(Checkpoints.NONE, packing -> {});
    assertFalse(store.latest().orElseThrow().folder().isEmpty());
    assertEquals(fresh.certificate().lowerBound(), resumed.certificate().lowerBound(), 1e-5);
    assertTrue(resumed.work().passes() < fresh.work().passes());
  }
}
