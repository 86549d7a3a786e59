package io.ipds.job;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.ipds.data.DataFile;
import io.ipds.data.Names;
import io.ipds.data.Source;
import io.ipds.data.text.CellText;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * A job with every key read and checked. Nothing has been loaded yet.
 *
 * @param resolved the job with its defaults filled in and its paths made absolute
 * @param warnings about its text and its paths
 */
public record Job(
    ProblemType type,
    ProblemDefinition problem,
    Settings settings,
    Optional<String> warmStart,
    Duration checkpointInterval,
    JsonNode resolved,
    List<String> warnings) {

  private static final int MAX_WARNINGS = 20;
  private static final String RAW_TEXT = "raw-text";

  /** The keys of every kind of problem. */
  private static final List<String> KEYS = List.of("problem", "solver", RAW_TEXT);

  /** These say when to stop or how often to save, so a checkpoint serves whatever they are. */
  private static final List<String> LIMITS =
      List.of("max-passes", "max-time", "max-iterations", "checkpoint-interval");

  private static final Pattern PLACE = Pattern.compile("(?s)(\\w+)\\.(path|table)=.*");

  /** {@code settings} are KEY=VALUE, and override the file. */
  public static Job read(Folder file, List<String> settings, List<ProblemType> types) {
    return read(file, JobFolders.of(file.parent()), settings, types);
  }

  /** The same with other folders for its relative paths. */
  public static Job read(
      Folder file, JobFolders folders, List<String> settings, List<ProblemType> types) {
    List<String> warnings = new ArrayList<>();
    return of(
        new JobSection(JobText.read(file, settings, warnings::add), "", folders, warnings::add),
        types,
        warnings);
  }

  /** The same for a job in JSON. */
  public static Job parse(
      String json, JobFolders folders, List<String> settings, List<ProblemType> types) {
    List<String> warnings = new ArrayList<>();
    return of(
        new JobSection(JobText.ofJson(json, settings), "", folders, warnings::add),
        types,
        warnings);
  }

  /** The job that a result records. {@code settings} may say where its tables are now. */
  static Job recorded(
      Folder output, JsonNode result, List<String> settings, List<ProblemType> types) {
    List<String> moves = new ArrayList<>();
    for (String setting : settings) {
      Matcher place = PLACE.matcher(setting);
      if (!place.matches()) {
        throw new Refusal(
            "--set "
                + Names.brief(setting)
                + ": verify takes only the path or the table of a section, such as data.path");
      }
      Stream.of("path", "table", "format")
          .forEach(key -> moves.add(place.group(1) + "." + key + "=null"));
      moves.add(setting);
    }
    return parse(
        result.path("job").isObject() ? result.get("job").toString() : "",
        JobFolders.of(output),
        moves,
        types);
  }

  private static List<String> keysOf(List<ProblemType> types) {
    return Stream.concat(KEYS.stream(), types.stream().flatMap(type -> type.keys().stream()))
        .toList();
  }

  private static Job of(JobSection root, List<ProblemType> types, List<String> warnings) {
    if (!root.has("problem")) {
      // The key may be there but misspelled, which is the more useful thing to say.
      root.allowing(keysOf(types));
    }
    List<String> names = types.stream().map(ProblemType::name).toList();
    ProblemType type = types.get(names.indexOf(root.choice("problem", Optional.empty(), names)));
    ProblemDefinition problem = type.reader().apply(root.allowing(keysOf(List.of(type))));
    // Read only into the resolved job, so that a job without it keeps its fingerprint.
    root.flag(RAW_TEXT);
    JobSection solver = root.section("solver");
    Settings settings = SolverKeys.read(solver);
    double interval = solver.seconds("checkpoint-interval").orElse(60.0);
    if (interval < 0) {
      throw solver.refuse("checkpoint-interval", "must be at least 0");
    }
    return new Job(
        type,
        problem,
        settings,
        solver.path("warm-start"),
        Duration.ofMillis((long) (1e3 * Math.min(interval, 1e9))),
        Json.tree(root.resolved()),
        warnings.stream().limit(MAX_WARNINGS).toList());
  }

  /** How the output's CSV files hold users' text. */
  CellText cellText() {
    return resolved.path(RAW_TEXT).asBoolean() ? CellText.RAW : CellText.GUARDED;
  }

  /** What identifies the data: each file's path, size and time. */
  String dataIdentity(JobContext context) {
    StringBuilder identity = new StringBuilder(problem.extraIdentity());
    for (Source source : problem.sources()) {
      List<DataFile> files = context.tables().files(source);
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
    return DigestUtils.sha256Hex(job + dataIdentity);
  }
}
