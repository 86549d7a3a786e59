package io.ipds.job;

import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.OutputFolder;
import io.ipds.output.PathTable;
import io.ipds.output.ResultFile;
import io.ipds.output.report.PathReport;
import io.ipds.output.report.Report;
import io.ipds.solver.Status;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Solves a job for each value of one key, each solve starting from the last answer. The values'
 * output folders wait among the checkpoints until all are there, so a run that is killed goes on
 * where it was.
 */
public final class PathSolver {
  private final JobContext context;
  private final Variation variation;
  private final List<Job> jobs;

  /** Checks the job under every value. {@code jobWith} reads it with one more setting. */
  public PathSolver(JobContext context, Variation variation, Function<String, Job> jobWith) {
    this.context = context;
    this.variation = variation;
    jobs =
        IntStream.range(0, variation.values().size())
            .mapToObj(variation::setting)
            .map(jobWith)
            .toList();
  }

  public PathTable into(Folder target, boolean overwrite) {
    Map<List<Object>, String> listed = new HashMap<>();
    List<String> data =
        jobs.stream()
            .map(
                job ->
                    listed.computeIfAbsent(
                        List.of(job.problem().sources(), job.problem().extraIdentity()),
                        same -> job.dataIdentity(context)))
            .toList();
    String fingerprint =
        jobs.get(0)
            .fingerprint(
                variation
                    + IntStream.range(0, jobs.size())
                        .mapToObj(k -> jobs.get(k).fingerprint(data.get(k), true))
                        .collect(Collectors.joining()),
                true);
    List<String> folders = IntStream.range(0, jobs.size()).mapToObj(variation::folder).toList();
    try (OutputFolder output = new OutputFolder(target)) {
      if (!overwrite && OutputFolder.isFinished(target, fingerprint)) {
        context
            .listener()
            .note(target + " already holds this path on this data; --overwrite solves it again");
        return table(target, folders);
      }
      output.requireWritable(
          overwrite,
          Stream.concat(Stream.of(PathTable.NAME, Report.NAME), folders.stream()).toList());
      solveAll(output.checkpoints(), folders, data);
      PathTable table = table(output.checkpoints(), folders);
      table.write(output.staged(), jobs.get(0).cellText());
      output.staged().write(Report.NAME, PathReport.of(table));
      // Last, since a value that is staged but not committed must be solved again.
      folders.forEach(name -> output.checkpoints().move(name, output.staged(), name));
      output.commit(fingerprint);
      return table;
    }
  }

  private void solveAll(Folder waiting, List<String> folders, List<String> data) {
    try (Loader loader = new Loader(context)) {
      Optional<JobSolver.Written> previous = Optional.empty();
      List<Integer> order =
          IntStream.range(0, jobs.size())
              .boxed()
              .sorted(Comparator.comparingDouble(k -> jobs.get(k).problem().rankInPath()))
              .toList();
      for (int turn = 0; turn < order.size(); turn++) {
        int k = order.get(turn);
        context
            .listener()
            .note(variation.setting(k) + " (" + (turn + 1) + " of " + jobs.size() + ")");
        Folder folder = waiting.child(folders.get(k));
        if (!OutputFolder.isFinished(folder, jobs.get(k).fingerprint(data.get(k), true))) {
          folder.delete("");
        }
        JobSolver.Written written =
            new JobSolver(context, jobs.get(k)).into(folder, false, data.get(k), loader, previous);
        previous =
            ResultFile.status(written.result()) == Status.INFEASIBLE
                ? previous
                : Optional.of(written);
      }
    }
  }

  private PathTable table(Folder parent, List<String> folders) {
    return new PathTable(
        variation.key(),
        IntStream.range(0, folders.size())
            .mapToObj(
                k ->
                    new PathTable.Point(
                        variation.values().get(k),
                        folders.get(k),
                        Json.read(parent.child(folders.get(k)), ResultFile.NAME)))
            .toList());
  }
}
