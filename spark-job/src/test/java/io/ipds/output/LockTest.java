package io.ipds.output;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Path;
import java.util.concurrent.CancellationException;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class LockTest {
  private Folder work;

  @BeforeEach
  void open(@TempDir Path folder) {
    work = new Folder(new Configuration(), folder.toString());
  }

  @Test
  void aRunThatIsCancelledWhileItWaitsLeavesTheLockAlone() {
    try (Lock live = new Lock(work, work)) {
      Thread.currentThread().interrupt();
      assertThrows(CancellationException.class, () -> new Lock(work, work));
      assertTrue(Thread.interrupted());
      assertTrue(live.isHeld());
    }
  }

  @Test
  void aLockThatAnotherRunTookAndReleasedStaysLost() throws InterruptedException {
    try (Lock overtaken = new Lock(work, work)) {
      work.delete("lock");
      Thread.sleep(Lock.BEAT.toMillis() + 300);
      assertFalse(overtaken.isHeld());
    }
  }
}
