package io.ipds.problems.custom;

import io.ipds.prox.Domain;
import io.ipds.prox.PenalizedDomain;
import io.ipds.prox.Penalty;
import io.ipds.solver.Refusal;
import io.ipds.solver.Settings;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.Stream;
import org.apache.spark.api.java.JavaSparkContext;

/**
 * Sections 4.5 and 5.5: a problem whose coupling is an expectation, known through a sampler. Its
 * result has the status {@code SAMPLED} and a confidence interval, and never a proof.
 */
public final class SampledProblem extends Problem {
  /** How the samples are used. */
  public enum Approach {
    /** Algorithm 2 on fresh samples, which are never stored. */
    STOCHASTIC_APPROXIMATION,
    /** One stored set of samples, whose mean is solved as a finite sum. */
    SAMPLE_AVERAGE
  }

  final JavaSparkContext spark;
  final SaddleDefinition definition;
  final Sampler<? extends Component> sampler;
  final long samples;
  final Approach approach;

  private SampledProblem(
      JavaSparkContext spark,
      SaddleDefinition definition,
      Sampler<? extends Component> sampler,
      long samples,
      Approach approach) {
    this.spark = spark;
    this.definition = definition;
    this.sampler = sampler;
    this.samples = samples;
    this.approach = approach;
  }

  private static SampledProblem of(
      JavaSparkContext spark, SaddleDefinition definition, Sampler<? extends Component> sampler) {
    return new SampledProblem(
        spark, definition, sampler, 1_000_000, Approach.STOCHASTIC_APPROXIMATION);
  }

  /** Min over x, max over lambda, of f(x) + E[Phi(x, lambda)]. Lambda must be bounded. */
  public static SampledProblem saddle(
      JavaSparkContext spark,
      Objective f,
      Domain x,
      Domain lambda,
      Sampler<? extends Component> sampler) {
    return of(spark, SaddleDefinition.saddle(stronglyConvex(f), x, lambda), sampler);
  }

  /** Minimises f(x), subject to E[G_j(x)] <= 0 for each sampler's G_j. */
  public static SampledProblem constrained(
      JavaSparkContext spark, Objective f, Domain x, List<Sampler<Constraint>> constraints) {
    return constrained(spark, f, x, random -> new LagrangianComponent.Zero(), constraints);
  }

  /**
   * (5.26): the same with E[cost(x)] added to the objective; a cost is any smooth convex function.
   */
  public static SampledProblem constrained(
      JavaSparkContext spark,
      Objective f,
      Domain x,
      Sampler<Constraint> cost,
      List<Sampler<Constraint>> constraints) {
    List<Sampler<Constraint>> all = List.copyOf(constraints);
    return of(
        spark,
        SaddleDefinition.constrained(
            stronglyConvex(f), new PenalizedDomain(x, Penalty.none()), all.size()),
        random ->
            new LagrangianComponent(
                cost.draw(random), all.stream().map(each -> each.draw(random)).toList()));
  }

  public SampledProblem withPrimalPenalty(Penalty g) {
    return new SampledProblem(spark, definition.withPrimalPenalty(g), sampler, samples, approach);
  }

  /** About how many samples to solve with (default 1,000,000). The interval draws as many again. */
  public SampledProblem withSamples(long count) {
    if (count < 1000) {
      throw new Refusal("a sampled problem needs at least 1000 samples, but has " + count);
    }
    return new SampledProblem(spark, definition, sampler, count, approach);
  }

  public SampledProblem withApproach(Approach chosen) {
    return new SampledProblem(spark, definition, sampler, samples, chosen);
  }

  @Override
  public List<String> checkGradients() {
    SplittableRandom random = new SplittableRandom(1);
    return GradientCheck.of(
        definition,
        Stream.<Component>generate(() -> sampler.draw(random)).limit(GradientCheck.SAMPLE).toList(),
        "sample");
  }

  @Override
  public PreparedProblem load(Settings.Placement placement) {
    definition.requireBoundedDual();
    return new PreparedSampler(this, placement);
  }
}
