package io.ipds.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ipds.engine.Causes;
import io.ipds.engine.LazySpark;
import io.ipds.job.JobContext;
import io.ipds.output.ResultFile;
import io.ipds.solver.Refusal;
import io.ipds.solver.Status;
import java.io.PrintWriter;
import java.util.List;
import java.util.Objects;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.spark.SparkConf;
import org.apache.spark.deploy.SparkHadoopUtil;
import org.apache.spark.sql.SparkSession;
import picocli.CommandLine;

/** The {@code ipds} command. */
@CommandLine.Command(
    name = "ipds",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = CommandLine.ScopeType.INHERIT,
    subcommands = {
      SolveCommand.class,
      PathCommand.class,
      VerifyCommand.class,
      PredictCommand.class
    },
    description =
        "Solves constrained and robust problems on Spark, and proves how good the answer is.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  ipds solve conf/examples/parity.conf --output out/parity",
      "  ipds solve job.conf --dry-run",
      "  ipds solve job.conf --set l2=0.01 --set solver.max-time=10m",
      "  ipds path job.conf --vary 'constraints[0].at-most=0.2,0.1,0.05'",
      "  ipds verify out/parity",
      "  ipds predict out/parity --input new.csv --output scored.csv",
      "",
      "Exit codes: 0 optimal, 2 refused, 3 infeasible, 4 not proved, 1 failed."
    })
public final class Main {
  private static final int REFUSED = 2;

  /** Spark's names for the errors that the data, or a {@code where}, is to blame for. */
  private static final Pattern BAD_INPUT =
      Pattern.compile(
          "\\[(FAILED_READ_FILE|MALFORMED_|CAST_|DIVIDE_BY_ZERO|CANNOT_READ_FILE|CANNOT_PARSE|DATA_SOURCE_NOT_FOUND|ARITHMETIC_OVERFLOW)");

  @CommandLine.Option(
      names = "--verbose",
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show Spark's log, and the stack trace of a failure.")
  boolean verbose;

  private final Console console;
  private final LazySpark spark;

  private Main(Console console, LazySpark spark) {
    this.console = console;
    this.spark = spark;
  }

  public static void main(String[] arguments) {
    Configurator.setRootLevel(List.of(arguments).contains("--verbose") ? Level.INFO : Level.OFF);
    LazySpark spark = LazySpark.configured();
    int code =
        run(
            arguments,
            spark,
            new PrintWriter(System.out, true, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            Boolean.getBoolean("ipds.terminal"));
    // YARN fails an application that never starts Spark, as a recognised rerun would not.
    if (code == 0 && "cluster".equals(System.getProperty("spark.submit.deployMode"))) {
      spark.context();
    }
    spark.stop();
    if (code != 0) {
      System.exit(code);
    }
  }

  /** Runs one command in a session that the caller owns, and returns its exit code. */
  public static int run(
      String[] arguments,
      Supplier<SparkSession> spark,
      PrintWriter out,
      PrintWriter err,
      boolean terminal) {
    return run(arguments, LazySpark.of(spark), out, err, terminal);
  }

  private static int run(
      String[] arguments, LazySpark spark, PrintWriter out, PrintWriter err, boolean terminal) {
    Main main = new Main(new Console(err, terminal), spark);
    CommandLine line =
        new CommandLine(main)
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setExecutionExceptionHandler((thrown, command, parsed) -> main.report(thrown, err));
    try {
      return line.execute(arguments);
    } catch (OutOfMemoryError | LinkageError e) {
      return main.report(e, err);
    } finally {
      out.flush();
      err.flush();
    }
  }

  private int report(Throwable thrown, PrintWriter err) {
    if (verbose) {
      thrown.printStackTrace(err);
    }
    for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
      if (cause instanceof Refusal) {
        return fail(REFUSED, "refused: " + cause.getMessage());
      }
      if (cause instanceof OutOfMemoryError) {
        return fail(
            1,
            "failed: out of memory. Give Spark more: --driver-memory and --executor-memory, or IPDS_MEMORY=8g for scripts/ipds");
      }
    }
    String message = Objects.requireNonNullElse(thrown.getMessage(), "");
    Matcher known = BAD_INPUT.matcher(message);
    if (known.find()) {
      String first =
          message
              .substring(known.start())
              .lines()
              .findFirst()
              .orElse("")
              .replaceFirst(" ?SQLSTATE.*", "");
      return fail(
          REFUSED,
          "refused: the data cannot be read as the job asks: "
              + first
              + (Causes.describe(thrown).contains(first) ? "" : " " + Causes.describe(thrown)));
    }
    return fail(
        Status.FAILED.exitCode(),
        "failed: " + Causes.describe(thrown) + (verbose ? "" : " (--verbose shows more)"));
  }

  private int fail(int code, String message) {
    console.note(message);
    return code;
  }

  Console console() {
    return console;
  }

  JobContext context() {
    return new JobContext(SparkHadoopUtil.get().newConfiguration(new SparkConf()), spark, console);
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"ipds " + ResultFile.version()};
    }
  }
}
