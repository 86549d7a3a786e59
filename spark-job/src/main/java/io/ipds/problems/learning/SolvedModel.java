package io.ipds.problems.learning;

import com.fasterxml.jackson.databind.JsonNode;
import io.ipds.data.Source;
import io.ipds.job.Job;
import io.ipds.job.JobFolders;
import io.ipds.output.Folder;
import io.ipds.output.Json;
import io.ipds.output.ResultFile;
import io.ipds.problems.learning.load.NewRows;
import io.ipds.problems.learning.model.LinearModel;
import io.ipds.problems.learning.model.ModelFile;
import io.ipds.problems.learning.model.TrainingProfile;
import io.ipds.problems.learning.spec.ColumnRoles;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A stored model, with the job that it was fitted by.
 *
 * @param result the solve's result.json; empty if the folder has none, as that of a published model
 */
record SolvedModel(
    NewRows.Fitted fitted, Optional<TrainingProfile> profile, Settings settings, JsonNode result) {
  static SolvedModel read(Folder folder) {
    LinearModel model = ModelFile.read(folder);
    Optional<TrainingProfile> profile = TrainingProfile.of(model);
    if (!folder.has(ResultFile.NAME)) {
      if (profile.isEmpty()) {
        throw new Refusal(
            folder
                + " has no result.json to state the label and the constraints, and its model is from a release that stored no distributions: name the output folder of the solve");
      }
      return new SolvedModel(
          withoutJob(model, profile.get()), profile, Settings.defaults(), Json.object());
    }
    JsonNode result = Json.read(folder, ResultFile.NAME);
    Job job =
        Job.parse(
            result.path("job").toString(),
            new JobFolders(folder, folder),
            List.of(),
            List.of(LearningJob.TYPE));
    LearningJob learning = (LearningJob) job.problem();
    if (!learning.spec().loss().name().equals(model.loss().name())) {
      throw new Refusal(
          folder
              + " has a model.json and a result.json of different solves: name the output folder of one");
    }
    return new SolvedModel(
        new NewRows.Fitted(
            model,
            learning.spec(),
            learning.roles(),
            learning.sources().get(0).missing() == Source.Missing.DROP),
        profile,
        job.settings(),
        result);
  }

  private static NewRows.Fitted withoutJob(LinearModel model, TrainingProfile profile) {
    Map<String, Object> keys = new HashMap<>(model.loss().parameters());
    keys.put("loss", model.loss().name());
    return new NewRows.Fitted(
        model,
        LearningKeys.parse(keys, "[]", "", List.of()),
        new ColumnRoles(
            "",
            Optional.empty(),
            profile.weight(),
            Optional.ofNullable(model.features().inputs().offset()),
            List.of(),
            List.of(),
            List.of()),
        false);
  }

  LinearModel model() {
    return fitted.model();
  }

  boolean hasJob() {
    return !result.isEmpty();
  }
}
