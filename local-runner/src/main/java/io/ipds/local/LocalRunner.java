package io.ipds.local;

import io.ipds.command.Main;
import java.util.Map;

/** The {@code ipds} command with Spark embedded. A -Dspark.* option overrides any default here. */
public final class LocalRunner {
  private static final Map<String, String> DEFAULTS =
      Map.of(
          "spark.master", "local[*]",
          "spark.ui.enabled", "false",
          "spark.driver.host", "127.0.0.1",
          "spark.driver.bindAddress", "127.0.0.1",
          // This process runs nothing but the job, so most of its heap can hold blocks.
          "spark.memory.fraction", "0.75");

  private LocalRunner() {}

  /** Sets the Spark properties of a local run, where they are not set already. */
  public static void setDefaults() {
    DEFAULTS.forEach(System.getProperties()::putIfAbsent);
  }

  public static void main(String[] arguments) {
    setDefaults();
    Main.main(arguments);
  }
}
