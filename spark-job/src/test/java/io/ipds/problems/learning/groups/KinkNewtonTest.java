package io.ipds.problems.learning.groups;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Doubles;
import io.ipds.problems.learning.certify.CertifiedFit;
import io.ipds.problems.learning.certify.LearningCertifier;
import io.ipds.problems.learning.problem.LearningOracle;
import io.ipds.problems.learning.problem.LearningProblem;
import io.ipds.problems.learning.spec.LearningSpec;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.testing.LevelRows;
import java.util.Arrays;
import java.util.Optional;
import java.util.Random;
import org.junit.jupiter.api.Test;

class KinkNewtonTest {
  @Test
  void itFindsEachLevelsMedian() {
    Random random = new Random(1);
    double[] labels =
        Doubles.of(21 * LevelRows.LEVELS, i -> i % LevelRows.LEVELS + random.nextExponential());
    LearningSpec spec = LevelRows.spec("quantile", "");
    LearningProblem problem = LearningProblem.of(LevelRows.view(spec, labels), spec);
    SolveContext context = SolveContext.start(Settings.defaults().withMaxPasses(40));
    LearningCertifier certifier =
        new LearningCertifier(
            problem, context.settings(), Optional.of(context.budget()), at -> false);
    LearningOracle oracle = LearningOracle.ofAllRows(problem, false, context.budget());

    CertifiedFit fit = new CertifiedFit(problem, context, oracle, certifier);
    fit.newLoop().run(new KinkNewton(fit, problem.coldStart()));

    assertTrue(certifier.certificate().isOptimal());
    double[] model = certifier.writtenModel().coefficients();
    for (int level = 0; level < LevelRows.LEVELS; level++) {
      double[] sorted = Arrays.stream(LevelRows.labelsOf(level, labels)).sorted().toArray();
      assertEquals(sorted[10], model[0] + model[1 + level], 1e-4);
    }
  }
}
