package io.ipds.problems.learning.model;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;

import io.ipds.data.Table;
import io.ipds.linalg.Doubles;
import io.ipds.output.Folder;
import io.ipds.problems.learning.load.LearningData;
import io.ipds.problems.learning.solve.LearningResult;
import io.ipds.problems.learning.spec.LearningKeys;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.testing.MixedRows;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.hadoop.conf.Configuration;
import org.apache.spark.sql.Row;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ModelFileTest {
  @Test
  void aStoredModelKeepsItsLossAndScoresAsTrainingDid(@TempDir Path path) {
    MixedRows rows = new MixedRows(200);
    LearningSpec spec =
        LearningKeys.parse(Map.of("loss", "huber", "huber-delta", 0.5), "[]", "", List.of());
    Folder folder = new Folder(new Configuration(), path.toUri().toString());
    try (LearningData data =
            MixedRows.load(Table.of(rows.frame()), Settings.Placement.DRIVER, spec);
        LearningResult result =
            data.fit(spec, SolveContext.start(Settings.defaults()), Optional.empty()).result()) {
      ModelFile.write(folder, result.model());
      LinearModel read = ModelFile.read(folder);
      assertEquals(spec.loss(), read.loss());
      List<Row> scored =
          new Predictions(
                  Table.of(rows.frame()),
                  read,
                  new PredictJob.Options(false, Explanation.NONE),
                  false)
              .frame()
              .select("score")
              .collectAsList();
      double interceptCentre = rows.mean(i -> true, i -> rows.label[i]);
      assertArrayEquals(
          Doubles.of(
              rows.count, i -> interceptCentre + rows.score(i, result.solved().answer().x())),
          scored.stream().mapToDouble(row -> row.getDouble(0)).toArray(),
          1e-9);
    }
  }
}
