package io.ipds.local;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ipds.command.Main;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.sql.SparkSession;

/**
 * Solves a few examples, so that the JVM can archive the classes that a real run loads. Its
 * arguments are the folder of examples and a scratch folder.
 */
public final class ArchiveRun {
  private ArchiveRun() {}

  public static void main(String[] arguments) {
    Path examples = Path.of(arguments[0]);
    Path scratch = Path.of(arguments[1]);
    for (String job : List.of("rates", "lending")) {
      LocalRunner.main(
          new String[] {
            "solve",
            examples.resolve(job + ".conf").toString(),
            "--output",
            scratch.resolve(job).toString()
          });
    }
    SparkSession spark = SparkSession.builder().appName("IPDS").getOrCreate();
    Consumer<List<Object>> run =
        words ->
            Main.run(
                words.stream().map(String::valueOf).toArray(String[]::new),
                () -> spark,
                new PrintWriter(System.out, true, UTF_8),
                new PrintWriter(System.err, true, UTF_8),
                false);
    run.accept(
        List.of("solve", examples.resolve("parity.conf"), "--output", scratch.resolve("csv")));
    run.accept(
        List.of(
            "predict",
            scratch.resolve("csv"),
            "--input",
            examples.resolve("data/loans.csv"),
            "--output",
            scratch.resolve("rows")));
    run.accept(
        List.of(
            "solve",
            examples.resolve("worst-group.conf"),
            "--output",
            scratch.resolve("parquet"),
            "--set",
            "data.path=" + scratch.resolve("rows")));
    run.accept(
        List.of("solve", examples.resolve("blend.conf"), "--output", scratch.resolve("program")));
    run.accept(
        List.of("solve", examples.resolve("cvar.conf"), "--output", scratch.resolve("cvar")));
    run.accept(
        List.of(
            "solve", examples.resolve("portfolio.conf"), "--output", scratch.resolve("tables")));
    spark.stop();
    // A Parquet table is read without Spark only while none is running.
    LocalRunner.main(
        new String[] {
          "solve",
          examples.resolve("parity.conf").toString(),
          "--output",
          scratch.resolve("alone").toString(),
          "--set",
          "data.path=" + scratch.resolve("rows")
        });
  }
}
