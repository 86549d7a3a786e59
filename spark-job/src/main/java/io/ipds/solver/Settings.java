package io.ipds.solver;

import java.io.Serializable;
import java.util.function.Consumer;

/** The {@code solver} section of a job. Immutable: each {@code with} method returns a copy. */
public final class Settings implements Serializable {
  private static final long serialVersionUID = 1;

  /** The choice of rho, tau and the subproblems' tolerances. */
  public enum Rule {
    ADAPTIVE,
    PAPER
  }

  /** Algorithm 1 or Algorithm 2. */
  public enum Method {
    AUTO,
    DETERMINISTIC,
    RANDOMIZED
  }

  /** Where the oracles are evaluated. */
  public enum Placement {
    AUTO,
    DRIVER,
    EXECUTORS
  }

  private Rule schedule = Rule.ADAPTIVE;
  private Method method = Method.AUTO;
  private Placement placement = Placement.AUTO;
  private double tolerance = 1e-6;
  private double absoluteTolerance = 1e-9;
  private double maxPasses = Double.POSITIVE_INFINITY;
  private double maxSeconds = Double.POSITIVE_INFINITY;
  private long maxIterations = Long.MAX_VALUE;
  private double failureProbability = 1;
  private long seed = 0;
  private int stripes = 0;

  private Settings() {}

  public static Settings defaults() {
    return new Settings();
  }

  private Settings with(Consumer<Settings> change) {
    Settings copy = new Settings();
    copy.schedule = schedule;
    copy.method = method;
    copy.placement = placement;
    copy.tolerance = tolerance;
    copy.absoluteTolerance = absoluteTolerance;
    copy.maxPasses = maxPasses;
    copy.maxSeconds = maxSeconds;
    copy.maxIterations = maxIterations;
    copy.failureProbability = failureProbability;
    copy.seed = seed;
    copy.stripes = stripes;
    change.accept(copy);
    return copy;
  }

  private static void require(boolean holds, String key, String range, double value) {
    if (!holds) {
      throw new Refusal("solver." + key + " must be " + range + ", but is " + value);
    }
  }

  public Settings withSchedule(Rule value) {
    return with(s -> s.schedule = value);
  }

  public Settings withMethod(Method value) {
    return with(s -> s.method = value);
  }

  public Settings withPlacement(Placement value) {
    return with(s -> s.placement = value);
  }

  public Settings withTolerance(double value) {
    require(value >= 0 && value < 1, "tolerance", "at least 0 and below 1", value);
    return with(s -> s.tolerance = value);
  }

  public Settings withAbsoluteTolerance(double value) {
    require(value >= 0 && Double.isFinite(value), "absolute-tolerance", "at least 0", value);
    return with(s -> s.absoluteTolerance = value);
  }

  public Settings withMaxPasses(double value) {
    require(value >= 1, "max-passes", "at least 1", value);
    return with(s -> s.maxPasses = value);
  }

  public Settings withMaxSeconds(double value) {
    require(value > 0, "max-time", "above 0", value);
    return with(s -> s.maxSeconds = value);
  }

  public Settings withMaxIterations(long value) {
    require(value >= 1, "max-iterations", "at least 1", (double) value);
    return with(s -> s.maxIterations = value);
  }

  /** The delta of Theorem 4.4; 1 asks for accuracy in expectation only. */
  public Settings withFailureProbability(double value) {
    require(value > 0 && value <= 1, "failure-probability", "above 0 and at most 1", value);
    return with(s -> s.failureProbability = value);
  }

  public Settings withSeed(long value) {
    return with(s -> s.seed = value);
  }

  /** The number of components that RPD samples from; 0 chooses it. */
  public Settings withStripes(int value) {
    require(value >= 0, "stripes", "at least 0", value);
    return with(s -> s.stripes = value);
  }

  public Rule schedule() {
    return schedule;
  }

  public Method method() {
    return method;
  }

  public Placement placement() {
    return placement;
  }

  public double tolerance() {
    return tolerance;
  }

  public double absoluteTolerance() {
    return absoluteTolerance;
  }

  public double maxPasses() {
    return maxPasses;
  }

  public double maxSeconds() {
    return maxSeconds;
  }

  public long maxIterations() {
    return maxIterations;
  }

  public double failureProbability() {
    return failureProbability;
  }

  public long seed() {
    return seed;
  }

  public int stripes() {
    return stripes;
  }

  public boolean isPaper() {
    return schedule == Rule.PAPER;
  }

  /** {@code auto} is deterministic, unless a failure probability asks for Algorithm 2. */
  public boolean isRandomized() {
    return method == Method.RANDOMIZED || (method == Method.AUTO && failureProbability < 1);
  }

  /** The error allowed in a quantity of this size: tolerance * |size| + absolute tolerance. */
  public double allowed(double size) {
    return tolerance * Math.abs(size) + absoluteTolerance;
  }
}
