package io.ipds.problems.learning.loss;

import io.ipds.solver.Refusal;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/**
 * One value of the {@code loss} key. A type and its parameters describe a {@link Loss} fully, so
 * that is what jobs say and models store.
 *
 * @param defaults each parameter's key in a job, with its default
 */
public record LossType(
    String name, Map<String, Double> defaults, Function<ToDoubleFunction<String>, Loss> factory) {
  public static final List<LossType> ALL =
      List.of(
          new LossType("logistic", Map.of(), parameter -> new Logistic()),
          new LossType("squared-hinge", Map.of(), parameter -> new SquaredHinge()),
          new LossType("squared", Map.of(), parameter -> new Squared()),
          new LossType(
              "huber",
              Map.of(Huber.DELTA, 1.0),
              parameter -> new Huber(parameter.applyAsDouble(Huber.DELTA))),
          new LossType("poisson", Map.of(), parameter -> new Poisson()),
          new LossType(
              "negative-binomial",
              Map.of(NegativeBinomial.THETA, 1.0),
              parameter -> new NegativeBinomial(parameter.applyAsDouble(NegativeBinomial.THETA))),
          new LossType("gamma", Map.of(), parameter -> new Gamma()),
          new LossType(
              "tweedie",
              Map.of(Tweedie.POWER, 1.5),
              parameter -> new Tweedie(parameter.applyAsDouble(Tweedie.POWER))),
          new LossType(
              "quantile",
              Map.of(Quantile.LEVEL, 0.5),
              parameter -> new Quantile(parameter.applyAsDouble(Quantile.LEVEL))),
          new LossType("hinge", Map.of(), parameter -> new Hinge()),
          new LossType("softmax", Map.of(), parameter -> new Softmax()));

  public static List<String> names() {
    return ALL.stream().map(LossType::name).toList();
  }

  /** The keys of every type's parameters. */
  public static List<String> parameterKeys() {
    return ALL.stream().flatMap(type -> type.defaults().keySet().stream()).toList();
  }

  public static LossType named(String name) {
    return ALL.stream()
        .filter(type -> type.name().equals(name))
        .findFirst()
        .orElseThrow(
            () -> new Refusal("loss must be one of " + names() + ", but is '" + name + "'"));
  }

  /** The loss with these parameters, and the defaults of any others. */
  public Loss with(Map<String, Double> parameters) {
    return factory.apply(
        key -> parameters.getOrDefault(key, Objects.requireNonNull(defaults.get(key))));
  }
}
