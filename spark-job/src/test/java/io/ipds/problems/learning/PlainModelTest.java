package io.ipds.problems.learning;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.solver.Listener;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import org.junit.jupiter.api.Test;

class PlainModelTest {
  private final List<String> warnings = new ArrayList<>();

  private Optional<PlainModel> failingWith(RuntimeException fault) {
    return PlainModel.unlessItFails(
        () -> {
          throw fault;
        },
        new Listener() {
          @Override
          public void warn(String message) {
            warnings.add(message);
          }
        });
  }

  @Test
  void aFailedFitOnlyWarns() {
    assertEquals(Optional.empty(), failingWith(new IllegalStateException("an executor was lost")));
    assertTrue(warnings.get(0).contains("an executor was lost"), warnings.toString());
  }

  @Test
  void aCancelledFitEndsTheJob() {
    assertThrows(CancellationException.class, () -> failingWith(new CancellationException()));
    assertEquals(List.of(), warnings);
  }
}
