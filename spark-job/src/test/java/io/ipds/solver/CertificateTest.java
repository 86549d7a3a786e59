package io.ipds.solver;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import io.ipds.linalg.Rounded;
import org.junit.jupiter.api.Test;

class CertificateTest {
  private final Certificate certificate = new Certificate(Settings.defaults());

  private void offer(double objective, double excess) {
    certificate.offer(new Candidate(new double[0], objective, 0, excess, excess, new double[0]));
  }

  @Test
  void optimalNeedsTheGapAndFeasibilityTogether() {
    offer(100, 1.5);
    certificate.offerBound(new Rounded(100, 0), new double[0]);
    assertFalse(certificate.isOptimal());
    offer(100.001, 0);
    assertFalse(certificate.isOptimal());
    offer(100.00009, 0.9);
    assertTrue(certificate.isOptimal());
  }

  @Test
  void aPointFarBelowTheBoundIsNotOptimal() {
    certificate.offerBound(new Rounded(100, 0), new double[0]);
    offer(99, 0.5);
    assertFalse(certificate.isOptimal());
    offer(100, 0);
    assertTrue(certificate.isOptimal());
  }

  @Test
  void whatIsNotFiniteProvesNothing() {
    offer(Double.NaN, 0);
    certificate.offerBound(new Rounded(Double.POSITIVE_INFINITY, 0), new double[0]);
    certificate.offerBound(new Rounded(Double.NaN, 0), new double[0]);
    assertTrue(certificate.best().isEmpty());
    assertEquals(Double.NEGATIVE_INFINITY, certificate.lowerBound());
  }

  @Test
  void theCountsMatchThePapersFormulas() {
    assertEquals(
        Math.ceil(Math.sqrt(50) * Math.log(100 * 4 / 4e-6)) + 1,
        IterationCounts.apg(100, 1, 2, 1e-6));
    assertEquals(2 * 60 + 1, IterationCounts.outer(2, 1, 4, 0.01), 1);
    assertEquals(
        Math.ceil(2 * 50 * Math.log(2 * 21 * 21 * 50 * 3 / 1e-3)),
        IterationCounts.rpd(10, 20, 1, 3, 1e-3));
    assertEquals(1, IterationCounts.apg(0, 1, 2, 1e-6));
  }

  @Test
  void roundingCountsAgainstTheGapOnBothSides() {
    certificate.offerBound(new Rounded(100, 6e-5), new double[0]);
    assertEquals(100 - 6e-5, certificate.lowerBound(), 1e-13);
    certificate.offer(new Candidate(new double[0], new Rounded(100, 6e-5)));
    assertFalse(certificate.isOptimal());
    assertTrue(certificate.obstacle().orElseThrow().contains("Double precision"));
    certificate.offer(new Candidate(new double[0], new Rounded(100, 1e-5)));
    assertTrue(certificate.isOptimal());
  }

  @Test
  void aConstraintThatIsNotANumberIsViolatedAndHidesNoOther() {
    Violations violations = new Violations();
    violations.add(new Rounded(Double.NaN, 0), 1);
    violations.add(new Rounded(-1, 0), 1);
    certificate.offerBound(new Rounded(1, 0), new double[0]);
    certificate.offer(new Candidate(new double[0], new Rounded(1, 0), violations, new double[0]));
    assertFalse(certificate.isOptimal());
  }
}
