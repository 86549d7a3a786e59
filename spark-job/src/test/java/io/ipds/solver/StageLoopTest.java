package io.ipds.solver;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Rounded;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.junit.jupiter.api.Test;

class StageLoopTest {
  private final List<Double> saved = new ArrayList<>();
  private final SolveContext context =
      SolveContext.start(
          Settings.defaults().withTolerance(0).withAbsoluteTolerance(0.2),
          Listener.SILENT,
          new Checkpoints() {
            @Override
            public void saveIfDue(Function<String, Snapshot> snapshotIn) {
              saved.add(snapshotIn.apply("").x()[0]);
            }
          });
  private final Certificate certificate = new Certificate(context.settings());
  private final StageLoop loop = new StageLoop(context, certificate);

  /** Minimises x from 1, by halving it. The bound is 0. */
  private class Halving implements IterativeMethod<Double> {
    @Override
    public SolveContext context() {
      return context;
    }

    @Override
    public Certificate certificate() {
      return certificate;
    }

    @Override
    public Double start() {
      certificate.offerBound(new Rounded(0, 0), new double[0]);
      return offered(1);
    }

    @Override
    public Optional<Double> step(Double now) {
      return Optional.of(offered(now / 2));
    }

    double offered(double x) {
      certificate.offer(new Candidate(new double[] {x}, new Rounded(x, 0)));
      return x;
    }

    @Override
    public Snapshot snapshot(Double now, String folder) {
      return new Snapshot(new double[] {now}, new double[0]);
    }

    @Override
    public double rho(Double now) {
      return 0;
    }
  }

  private SolveResult result() {
    return loop.result(Route.OUTER_LOOP, "no point");
  }

  private List<Double> traced() {
    return result().trace().stream().map(Progress::objective).toList();
  }

  @Test
  void everyStateIsTracedAndAllButTheLastAreSaved() {
    assertEquals(0.125, loop.run(new Halving()));

    assertEquals(List.of(1.0, 0.5, 0.25, 0.125), traced());
    assertEquals(List.of(1.0, 0.5, 0.25), saved);
    assertEquals(Status.OPTIMAL, result().status());
    assertEquals(3, result().cost().iterations());
  }

  @Test
  void aNestedRunLeavesNoTraceOrCheckpoint() {
    assertEquals(0.5, StageLoop.nested(context, certificate).run(new Halving(), x -> x < 1));

    assertEquals(List.of(), saved);
    assertEquals(0, context.budget().cost().iterations());
  }

  @Test
  void aStuckMethodIsGivenUpAfterItsLastLine() {
    loop.run(
        new Halving() {
          @Override
          public boolean isStuck(Double now) {
            return now < 1;
          }
        });

    assertEquals(List.of(1.0, 0.5), traced());
    assertEquals(Status.STALLED, result().status());
  }

  @Test
  void aMethodThatMakesNoProgressIsGivenUp() {
    loop.run(
        new Halving() {
          @Override
          public Optional<Double> step(Double now) {
            return Optional.of(now);
          }
        });

    assertEquals(Status.STALLED, result().status());
    assertTrue(result().cost().iterations() < 200);
  }

  @Test
  void aMethodThatHasRunItsCourseLeavesTheCertificateOpen() {
    loop.run(
        new Halving() {
          @Override
          public Optional<Double> step(Double now) {
            return now < 1 ? Optional.empty() : super.step(now);
          }

          @Override
          public boolean tracesStart() {
            return false;
          }

          @Override
          public Optional<Partial> partial(Double now) {
            return Optional.of(new Partial(new Candidate(new double[0], new Rounded(7, 0)), 0));
          }
        });

    assertEquals(List.of(7.0), traced());
    assertFalse(certificate.isSettled());
  }
}
