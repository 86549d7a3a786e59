package io.ipds.problems.custom;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Rounded;
import io.ipds.prox.Domain;
import io.ipds.solver.Candidate;
import io.ipds.solver.Certificate;
import io.ipds.solver.IterationCounts;
import io.ipds.solver.Settings;
import io.ipds.solver.SolveContext;
import io.ipds.solver.outer.Ipds;
import io.ipds.solver.outer.Iterate;
import io.ipds.solver.outer.PaperSchedule;
import io.ipds.solver.outer.Saddle;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

/** The paper's schedule against the paper's inequalities, with the gaps in closed form. */
class PaperBoundsTest {
  private static final Game GAME = Game.draw(6);
  private static final Settings PAPER =
      Settings.defaults().withSchedule(Settings.Rule.PAPER).withTolerance(0);

  /**
   * The iterates for a given epsilon. The saddle's own solve never finishes, so none is cut short.
   */
  private record Trail(
      List<Iterate<VectorSaddle.Point, double[]>> iterates, Saddle.Constants constants) {
    static Trail of(
        CachedProblem problem, Settings settings, double epsilon, int length, double firstGap) {
      SolveContext endless = SolveContext.start(settings.withAbsoluteTolerance(0));
      VectorSaddle saddle =
          VectorSaddle.of(
              problem.definition(), problem.coupling().apply(endless), endless, Optional.empty());
      Settings aimed = settings.withAbsoluteTolerance(epsilon);
      Certificate aim = new Certificate(aimed);
      aim.offer(new Candidate(new double[0], new Rounded(firstGap, 0)));
      aim.offerBound(new Rounded(0, 0), new double[0]);
      List<Iterate<VectorSaddle.Point, double[]>> iterates = new ArrayList<>();
      Ipds<VectorSaddle.Point, double[]> ipds =
          new Ipds<>(saddle, new PaperSchedule<>(saddle, SolveContext.start(aimed), aim));
      var now = Optional.of(ipds.start());
      while (now.isPresent()) {
        iterates.add(now.get().iterate());
        now = now.filter(state -> state.k() < length).flatMap(ipds::step);
      }
      return new Trail(iterates, saddle.constants());
    }

    double gap(int k, boolean smoothed) {
      Iterate<VectorSaddle.Point, double[]> at = iterates.get(k);
      return GAME.gap(at.x().x, at.lambda(), smoothed ? at.rho() : 0);
    }

    /** (3.22). */
    double smoothedBound(int k, double epsilon) {
      return 2 * gap(0, true) / ((k + 1.0) * (k + 2)) + epsilon / 2;
    }

    /** (3.23). */
    double bound(int k, double epsilon) {
      return (32 * constants.smoothness() * constants.omegaBound() + 2 * gap(0, false))
              / ((k + 1.0) * (k + 2))
          + epsilon / 2;
    }
  }

  private static CachedProblem load(Problem problem) {
    return (CachedProblem) problem.prepare(PAPER.placement());
  }

  @Test
  void algorithmOneObeysLemma33AndTheorem35AtEveryIteration() {
    for (double epsilon : new double[] {1e-2, 1e-7}) {
      Trail trail = Trail.of(load(GAME.problem()), PAPER, epsilon, 300, 1);
      assertEquals(8 * trail.constants().smoothness(), trail.iterates().get(0).rho(), 1e-12);
      for (int k = 0; k < 300; k++) {
        assertTrue(
            trail.gap(k + 1, true)
                <= (k + 1.0) / (k + 3) * trail.gap(k, true) + epsilon / (k + 3) + 1e-15,
            "(3.12) at " + k);
        assertTrue(trail.gap(k + 1, true) <= trail.smoothedBound(k + 1, epsilon), "(3.22) at " + k);
        assertTrue(trail.gap(k + 1, false) <= trail.bound(k + 1, epsilon), "(3.23) at " + k);
      }
      assertTrue(trail.gap(300, false) < trail.gap(0, false) / 50);
    }
  }

  @Test
  void constraintsObeyTheorem53AtEveryIteration() {
    double epsilon = 1e-6;
    Trail trail = Trail.of(load(Discs.problem(1, Domain.box(2, -2, 2))), PAPER, epsilon, 1500, 1);
    double smoothness = trail.constants().smoothness();
    // At x = 0 and lambda = 0 no constraint is violated and the dual value is 0.
    double first = Discs.F.value(new double[2]);
    for (int k = 1; k <= 1500; k++) {
      double[] x = trail.iterates().get(k).x().x;
      double product = (k + 1.0) * (k + 2);
      assertTrue(
          Discs.F.value(x) - Discs.F.value(Discs.SOLUTION) <= 2 * first / product + epsilon / 2,
          "(5.11) at " + k);
      double allowed =
          (16 * (1 + Math.sqrt(2)) * Discs.MULTIPLIER * smoothness
                      + 8 * Math.sqrt(smoothness * first))
                  / product
              + 4 * Math.sqrt(smoothness * epsilon) / (k + 1);
      assertTrue(
          Math.max(new Discs(-0.5, 1).value(x), new Discs(0.5, 1).value(x)) <= allowed,
          "(5.12) at " + k);
    }
    assertArrayEquals(Discs.SOLUTION, trail.iterates().get(1500).x().x, 5e-3);
  }

  @Test
  void algorithmTwosMeanGapObeysTheorem42() {
    CachedProblem problem = load(GAME.problem());
    List<Trail> trails =
        LongStream.range(0, 30)
            .mapToObj(
                seed ->
                    Trail.of(
                        problem,
                        PAPER.withMethod(Settings.Method.RANDOMIZED).withSeed(seed),
                        1e-4,
                        100,
                        1))
            .toList();
    assertNotEquals(trails.get(0).gap(100, false), trails.get(1).gap(100, false));
    IntStream.rangeClosed(1, 100)
        .forEach(
            k -> {
              assertTrue(
                  trails.stream().mapToDouble(trail -> trail.gap(k, true)).average().orElseThrow()
                      <= trails.get(0).smoothedBound(k, 1e-4),
                  "smoothed, at " + k);
              assertTrue(
                  trails.stream().mapToDouble(trail -> trail.gap(k, false)).average().orElseThrow()
                      <= trails.get(0).bound(k, 1e-4),
                  "at " + k);
            });
  }

  @Test
  void theFailureRateObeysTheorem44() {
    CachedProblem problem = load(GAME.problem());
    double epsilon = 0.01;
    double firstGap = GAME.gap(new double[2], new double[2], 0);
    assertTrue(firstGap > 10 * epsilon);
    int failures = 0;
    for (int seed = 0; seed < 30; seed++) {
      Trail trail =
          Trail.of(
              problem,
              PAPER.withFailureProbability(0.1).withSeed(seed),
              epsilon,
              Integer.MAX_VALUE,
              firstGap);
      int last = trail.iterates().size() - 1;
      assertEquals(
          IterationCounts.outer(
              trail.constants().smoothness(), trail.constants().omegaBound(), firstGap, epsilon),
          last);
      failures += trail.gap(last, false) > epsilon ? 1 : 0;
    }
    assertTrue(failures <= 3, failures + " of 30 failed");
  }
}
