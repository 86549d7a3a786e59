package io.ipds.problems.custom;

import java.io.Serializable;
import java.util.SplittableRandom;

/** Draws one realisation of something random, from the given numbers and no others. */
@FunctionalInterface
public interface Sampler<T> extends Serializable {
  T draw(SplittableRandom random);
}
