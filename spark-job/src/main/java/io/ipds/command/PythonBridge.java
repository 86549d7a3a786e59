package io.ipds.command;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.job.Job;
import io.ipds.job.JobContext;
import io.ipds.job.JobFolders;
import io.ipds.job.JobSolver;
import io.ipds.job.PathSolver;
import io.ipds.job.Variation;
import io.ipds.job.Verifier;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.OutputFolder;
import io.ipds.problems.learning.EvaluateJob;
import io.ipds.problems.learning.export.ModelSql;
import io.ipds.problems.learning.model.Explanation;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.model.PredictJob;
import io.ipds.solver.Refusal;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Dataset;
import org.apache.spark.sql.Row;
import org.apache.spark.sql.SparkSession;
import org.jspecify.annotations.Nullable;

/** What the Python package calls. Its arguments are such as py4j and JSON can pass. */
public final class PythonBridge {
  private final Configuration hadoop;
  private final String workingFolder;
  private final Starter starter;

  interface Starter {
    BackgroundCall start(Function<JobContext, JsonNode> work);
  }

  /**
   * In a session that it does not own. {@code workingFolder} is Python's, which may have changed
   * since the JVM started.
   */
  public PythonBridge(SparkSession spark, String workingFolder) {
    this(
        spark.sparkContext().hadoopConfiguration(),
        workingFolder,
        work -> new BackgroundCall(spark, work));
  }

  PythonBridge(Configuration hadoop, String workingFolder, Starter starter) {
    this.hadoop = hadoop;
    this.workingFolder = workingFolder;
    this.starter = starter;
  }

  private Folder folder(String location) {
    return new Folder(hadoop, location);
  }

  /**
   * {@code job} is JSON whose paths are relative to {@code place}. If it is empty, {@code place} is
   * the job file.
   */
  private Job job(String job, String place, List<String> settings) {
    Folder named = folder(place);
    JobFolders folders =
        new JobFolders(job.isEmpty() ? named.parent() : named, folder(workingFolder));
    return job.isEmpty()
        ? Job.read(named, folders, settings, ProblemTypes.ALL)
        : Job.parse(job, folders, settings, ProblemTypes.ALL);
  }

  public BackgroundCall solve(
      String job, String place, List<String> settings, String output, boolean overwrite) {
    return starter.start(
        context ->
            new JobSolver(context, job(job, place, settings)).into(folder(output), overwrite));
  }

  public BackgroundCall path(
      String job,
      String place,
      List<String> settings,
      String key,
      List<String> values,
      String output,
      boolean overwrite) {
    return starter.start(
        context ->
            Json.tree(
                new PathSolver(
                        context,
                        new Variation(key, values),
                        setting ->
                            job(
                                job,
                                place,
                                Stream.concat(settings.stream(), Stream.of(setting)).toList()))
                    .into(folder(output), overwrite)
                    .exitCode()));
  }

  public BackgroundCall verify(String output, List<String> settings) {
    return starter.start(
        context -> Json.tree(Verifier.run(context, folder(output), settings, ProblemTypes.ALL)));
  }

  public BackgroundCall evaluate(
      String model, List<String> settings, String output, boolean overwrite) {
    return starter.start(
        context ->
            new EvaluateJob(context, folder(model), settings)
                .into(folder(output), overwrite)
                .path("status"));
  }

  public BackgroundCall copy(String from, String to, boolean overwrite) {
    return starter.start(
        context -> {
          OutputFolder.copy(folder(from), folder(to), overwrite);
          return Json.object();
        });
  }

  public BackgroundCall sql(String model, String dialect) {
    return starter.start(context -> Json.tree(ModelSql.of(ModelFile.read(folder(model)), dialect)));
  }

  /** Null if there is no such file. */
  public @Nullable String read(String output, String name) {
    return folder(output).has(name) ? folder(output).text(name) : null;
  }

  public void delete(String output) {
    folder(output).delete("");
  }

  /** A refusal is an {@link IllegalArgumentException}, of which PySpark keeps the message. */
  public Dataset<Row> predict(
      String model, Dataset<Row> rows, boolean refusesUnseen, int reasons, boolean effects) {
    try {
      return PredictJob.frame(
          folder(model),
          rows,
          new PredictJob.Options(refusesUnseen, new Explanation(reasons, effects)));
    } catch (Refusal e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }
}
