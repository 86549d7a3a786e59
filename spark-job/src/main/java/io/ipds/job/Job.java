package io.ipds.job;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.typesafe.config.ConfigFactory;
import io.ipds.data.DataFile;
import io.ipds.data.Source;
import io.ipds.data.Tables;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.solver.Settings;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;

/**
 * A job with every key read and checked. Nothing has been loaded yet.
 *
 * @param resolved the job with its defaults filled in and its paths made absolute
 */
public record Job(
    ProblemDefinition problem,
    Settings settings,
    Optional<String> warmStart,
    Duration checkpointInterval,
    JsonNode resolved) {
  private static final List<String> PROBLEMS =
      List.of("learning", "program", "clustering", "custom");

  /** The keys of every kind of problem. */
  static final List<String> KEYS = List.of("problem", "solver");

  /** These say when to stop or how often to save, so a checkpoint serves whatever they are. */
  private static final List<String> LIMITS =
      List.of("max-passes", "max-time", "max-iterations", "checkpoint-interval");

  /** {@code settings} are KEY=VALUE, and override the file. */
  public static Job read(Folder file, List<String> settings) {
    return of(new JobSection(JobText.read(file, settings), "", file.parent()));
  }

  /** The job that a result records. */
  static Job recorded(Folder output, JsonNode result) {
    return of(
        new JobSection(
            ConfigFactory.parseString(
                result.path("job").isObject() ? result.get("job").toString() : ""),
            "",
            output));
  }

  private static Job of(JobSection root) {
    if (!root.has("problem")) {
      root.allowing(
          Stream.of(KEYS, LearningJob.KEYS, ProgramJob.KEYS, ClusteringJob.KEYS, CustomJob.KEYS)
              .flatMap(List::stream)
              .toList());
    }
    ProblemDefinition problem =
        switch (root.choice("problem", Optional.empty(), PROBLEMS)) {
          case "program" -> new ProgramJob(root);
          case "clustering" -> new ClusteringJob(root);
          case "custom" -> new CustomJob(root);
          default -> new LearningJob(root);
        };
    JobSection solver = root.section("solver");
    Settings settings = SolverKeys.read(solver);
    double interval = solver.seconds("checkpoint-interval").orElse(60.0);
    if (interval < 0) {
      throw solver.refuse("checkpoint-interval", "must be at least 0");
    }
    return new Job(
        problem,
        settings,
        solver.path("warm-start"),
        Duration.ofMillis((long) (1e3 * Math.min(interval, 1e9))),
        Json.tree(root.resolved()));
  }

  /** What identifies the data: each file's path, size and time. */
  String dataIdentity(JobContext context) {
    StringBuilder identity = new StringBuilder(problem.extraIdentity());
    for (Source source : problem.sources()) {
      List<DataFile> files = Tables.files(context.spark(), context.hadoop(), source);
      // Data that is not in files may have changed unseen, so it never counts as the same.
      identity.append(files.isEmpty() ? UUID.randomUUID().toString() : files.toString());
    }
    return identity.toString();
  }

  /** A digest of the job and its data, with or without the solver's limits. */
  public String fingerprint(String dataIdentity, boolean withLimits) {
    JsonNode job = resolved.deepCopy();
    if (!withLimits) {
      ((ObjectNode) job.get("solver")).remove(LIMITS);
    }
    try {
      return HexFormat.of()
          .formatHex(
              MessageDigest.getInstance("SHA-256").digest((job + dataIdentity).getBytes(UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException(e);
    }
  }
}
