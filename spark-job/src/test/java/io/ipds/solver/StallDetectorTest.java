package io.ipds.solver;

import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.function.LongFunction;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class StallDetectorTest {
  private static boolean stalls(LongFunction<Progress> trace) {
    StallDetector detector = new StallDetector();
    return LongStream.range(0, 5000).anyMatch(k -> detector.after(trace.apply(k)));
  }

  @Test
  void aBoundThatCreepsAwayFromAnInfeasiblePointIsNoProgress() {
    assertTrue(stalls(k -> new Progress(k, 1, 2.0 + k * k, 0.5, 1, k, 0, 0)));
  }

  @Test
  void aGapThatFallsLikeAFirstOrderMethodsIsProgress() {
    assertFalse(stalls(k -> new Progress(k, 1, 1 - 1.0 / (k + 1), 0, 1, k, 0, 0)));
  }
}
