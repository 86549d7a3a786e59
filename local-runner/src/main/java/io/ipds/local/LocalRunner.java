package io.ipds.local;

import io.ipds.command.Main;
import io.ipds.output.Json;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.apache.hadoop.fs.FileSystem;
import org.slf4j.LoggerFactory;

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

  /** Log4j takes a quarter of a small run to start, and would then be told to say nothing. */
  private static final Map<String, String> QUIET =
      Map.of(
          "slf4j.provider",
          "org.slf4j.helpers.NOP_FallbackServiceProvider",
          "slf4j.internal.verbosity",
          "ERROR");

  private LocalRunner() {}

  /** Sets the Spark properties of a local run, where they are not set already. */
  public static void setDefaults() {
    DEFAULTS.forEach(System.getProperties()::putIfAbsent);
  }

  public static void main(String[] arguments) {
    prepare(List.of(arguments).contains("--verbose"));
    Main.main(arguments);
  }

  static void prepare(boolean verbose) {
    setDefaults();
    if (!verbose) {
      QUIET.forEach(System.getProperties()::putIfAbsent);
    }
    // The first logger starts SLF4J and has Log4j read its file. Both must end before a second
    // thread logs, or that file's level could replace the one that --verbose sets.
    LoggerFactory.getLogger(LocalRunner.class);
    Thread preloader = new Thread(LocalRunner::preload, "ipds preload");
    preloader.setDaemon(true);
    preloader.start();
  }

  /**
   * Starts the libraries that every run needs, on a second core, while the first reads the command
   * line.
   */
  private static void preload() {
    try {
      FileSystem.getFileSystemClass("file", null);
      Json.tree(Map.of("", List.of(1.0))).toPrettyString();
    } catch (IOException reportedByTheRunItself) {
      // The run meets the same fault, and reports it.
    }
  }
}
