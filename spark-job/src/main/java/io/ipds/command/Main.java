package io.ipds.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.ipds.engine.LazySpark;
import io.ipds.job.JobContext;
import io.ipds.output.ResultFile;
import java.io.PrintWriter;
import java.util.List;
import java.util.function.Supplier;
import org.apache.logging.log4j.Level;
import org.apache.logging.log4j.core.config.Configurator;
import org.apache.spark.sql.SparkSession;
import org.slf4j.LoggerFactory;
import org.slf4j.helpers.NOPLoggerFactory;
import picocli.CommandLine;

/** The {@code ipds} command. */
@CommandLine.Command(
    name = "ipds",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = CommandLine.ScopeType.INHERIT,
    subcommands = {
      InitCommand.class,
      SolveCommand.class,
      PathCommand.class,
      VerifyCommand.class,
      PredictCommand.class,
      EvaluateCommand.class,
      ExportCommand.class
    },
    description =
        "Solves constrained and robust problems on Spark, and proves how good the answer is.",
    footerHeading = "%nExamples:%n",
    footer = {
      "  ipds init loans.csv --label repaid",
      "  ipds solve conf/examples/parity.conf --output out/parity",
      "  ipds solve job.conf --dry-run",
      "  ipds solve job.conf --set l2=0.01 --set solver.max-time=10m",
      "  ipds path job.conf --vary 'constraints[0].at-most=0.2,0.1,0.05'",
      "  ipds verify out/parity",
      "  ipds predict out/parity --input new.csv --output scored.csv",
      "  ipds evaluate out/parity --input next-month.csv --output out/check",
      "  ipds export out/parity --format sql --dialect postgres --output score.sql",
      "",
      "Exit codes: 0 optimal or feasible, 2 refused, 3 infeasible, 4 not proved, 1 failed,",
      "5 a constraint is missed on the rows of evaluate."
    })
public final class Main {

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

  /**
   * Runs one command. In a process whose Spark is already running, it leaves that and the logging
   * alone, and throws where it would exit with a code other than 0.
   */
  public static void main(String[] arguments) {
    boolean ownsProcess = !LazySpark.isRunning();
    if (ownsProcess && !(LoggerFactory.getILoggerFactory() instanceof NOPLoggerFactory)) {
      Configurator.setRootLevel(List.of(arguments).contains("--verbose") ? Level.INFO : Level.OFF);
    }
    LazySpark spark = LazySpark.configured();
    // YARN fails an application that has not started Spark within 100 s, or that never does.
    if (ownsProcess && Deployment.isOnCluster()) {
      spark.context();
    }
    int code =
        run(
            arguments,
            spark,
            new PrintWriter(System.out, true, UTF_8),
            new PrintWriter(System.err, true, UTF_8),
            Boolean.getBoolean("ipds.terminal"));
    if (ownsProcess) {
      spark.stop();
    }
    if (code == 0) {
      return;
    }
    if (ownsProcess && !Deployment.isInsideYarn()) {
      System.exit(code);
    }
    RuntimeException ended = new IllegalStateException("ipds ended with the exit code " + code);
    ended.setStackTrace(new StackTraceElement[0]);
    throw ended;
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
    Failure failure = Failure.of(thrown);
    console.note(
        failure.code() == Failure.REFUSED
            ? "refused: " + failure.message()
            : "failed: " + failure.message() + (verbose ? "" : " (--verbose shows more)"));
    return failure.code();
  }

  Console console() {
    return console;
  }

  JobContext context() {
    return new JobContext(spark.configuredHadoop(), spark, console);
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"ipds " + ResultFile.version()};
    }
  }
}
