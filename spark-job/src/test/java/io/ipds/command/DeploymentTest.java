package io.ipds.command;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.engine.LazySpark;
import io.ipds.job.JobContext;
import io.ipds.solver.Listener;
import io.ipds.solver.Refusal;
import java.util.ArrayList;
import java.util.List;
import java.util.Properties;
import org.apache.hadoop.conf.Configuration;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class DeploymentTest {
  private final Properties before = (Properties) System.getProperties().clone();
  private final List<String> warnings = new ArrayList<>();

  @AfterEach
  void restore() {
    System.setProperties(before);
  }

  private String relativeOutputOn(String master) {
    System.setProperty("spark.submit.deployMode", "cluster");
    System.setProperty("spark.master", master);
    Listener listener =
        new Listener() {
          @Override
          public void warn(String message) {
            warnings.add(message);
          }
        };
    return Deployment.lasting(
            new JobContext(new Configuration(), LazySpark.configured(), listener), "out/model")
        .name();
  }

  @Test
  void aRelativeOutputIsRefusedOnlyWhereItVanishes() {
    assertThrows(Refusal.class, () -> relativeOutputOn("yarn"));
    assertThrows(Refusal.class, () -> relativeOutputOn("k8s://https://127.0.0.1:6443"));
    assertEquals("model", relativeOutputOn("spark://127.0.0.1:7077"));
    assertTrue(warnings.get(0).contains("on the worker"), warnings.toString());
  }
}
