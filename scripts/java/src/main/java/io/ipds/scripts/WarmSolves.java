package io.ipds.scripts;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.command.Main;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.List;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.SparkSession;

/**
 * Solves job files one after another in a JVM that they have warmed, and prints each one's status,
 * objective and time.
 */
public final class WarmSolves {
  /** While warming, no job may take longer than this. */
  private static final String WARMING = "solver.max-time=1";

  private WarmSolves() {}

  /** An output folder, the limit in seconds, and then the job files. */
  public static void main(String[] arguments) {
    SparkSession spark = Benchmarks.spark();
    PrintWriter silent = new PrintWriter(Writer.nullWriter());
    ObjectNode results = Json.object();
    for (String limit : List.of(WARMING, "solver.max-time=" + arguments[1])) {
      for (String job : List.of(arguments).subList(2, arguments.length)) {
        String[] command = {"solve", job, "--output", arguments[0], "--overwrite", "--set", limit};
        int code = Main.run(command, () -> spark, silent, silent, false);
        if (code == 0 || code > 2) {
          results.set(
              job,
              ((ObjectNode)
                      Json.read(
                          new Folder(new Configuration(false), arguments[0]), ResultFile.NAME))
                  .retain("status", "objective", "seconds"));
        }
      }
    }
    spark.stop();
    System.out.println(results);
  }
}
